/** What a Mach-O file, as macOS and iOS load them, says of itself. The layouts are `loader.h`'s. */

import {
  type BinaryFacts,
  type BinaryFile,
  type Bytes,
  isModuleInitializer,
  readBinary,
} from "./binary-file.ts";

export interface MachO extends BinaryFacts {
  /** The system that it is for, and the oldest release of it as `[major, minor]`. */
  readonly system: { readonly os: string; readonly oldest: readonly [number, number] } | undefined;
  /** A library's name for itself. */
  readonly installName: string | undefined;
}

export const FAT_MAGIC = 0xcafebabe;
export const MACH_O_64_MAGIC = 0xfeedfacf;
const MACH_O_32_MAGIC = 0xfeedface;

const EXECUTABLE = 2;
const COMMAND = { symbols: 0x2, symbolRanges: 0xb, library: 0xc, identity: 0xd, build: 0x32 };
/** Older files have a command for each system, in place of `build`. */
const SYSTEM_OF_COMMAND = new Map([
  [0x24, "macos"],
  [0x25, "ios"],
]);
const SYSTEM_OF_BUILD = new Map([
  [1, "macos"],
  [2, "ios"],
  [6, "ios"],
  [7, "ios"],
]);
const ARCHITECTURES = new Map([
  [7, "i686"],
  [0x01000007, "x86_64"],
  [0x0100000c, "aarch64"],
]);

/** One item for each processor in the file; `undefined` if it is not Mach-O. */
export function readMachO(file: string): MachO[] | undefined {
  return readBinary(file, "Mach-O", (binary) => {
    const start = binary.start(8);
    if (isThin(start.readUInt32LE(0))) return [describe(binary, 0)];
    if (start.readUInt32BE(0) !== FAT_MAGIC) return undefined;
    binary.isLittleEndian = false;
    const rows = [...binary.read(8, 20 * start.readUInt32BE(4)).rows(20)];
    const offsets = rows.map((row) => row.integer(8, 4));
    binary.isLittleEndian = true;
    return offsets.map((offset) => describe(binary, offset));
  });
}

function isThin(magic: number): boolean {
  return magic === MACH_O_64_MAGIC || magic === MACH_O_32_MAGIC;
}

function describe(binary: BinaryFile, start: number): MachO {
  const header = binary.read(start, 28);
  if (!isThin(header.integer(0, 4))) throw binary.malformed("a part of it is not Mach-O");
  binary.is64Bit = header.integer(0, 4) === MACH_O_64_MAGIC;
  const commands = readCommands(binary, start + (binary.is64Bit ? 32 : 28), header.integer(16, 4));
  const all = (type: number) => commands.filter((command) => command.integer(0, 4) === type);
  const nameIn = (command: Bytes) => command.string(command.integer(8, 4), 1024);
  const [symbols] = all(COMMAND.symbols);
  const [ranges] = all(COMMAND.symbolRanges);
  const hasExports = symbols && ranges && header.integer(12, 4) !== EXECUTABLE;
  const exported = hasExports ? exportsOf(binary, start, symbols, ranges) : [];
  return {
    arch: ARCHITECTURES.get(header.integer(4, 4)),
    libraries: all(COMMAND.library).map(nameIn),
    moduleInitializers: exported.filter(isModuleInitializer),
    system: commands.map(systemOf).find((system) => system !== undefined),
    installName: all(COMMAND.identity).map(nameIn)[0],
  };
}

/** Each load command opens with its type and its size. */
function readCommands(binary: BinaryFile, start: number, count: number): Bytes[] {
  const commands: Bytes[] = [];
  for (let offset = start; commands.length < count; ) {
    const size = binary.read(offset, 8).integer(4, 4);
    if (size < 8) throw binary.malformed("a load command has no size");
    commands.push(binary.read(offset, size));
    offset += size;
  }
  return commands;
}

function systemOf(command: Bytes): MachO["system"] {
  const type = command.integer(0, 4);
  const isBuild = type === COMMAND.build;
  const os = isBuild ? SYSTEM_OF_BUILD.get(command.integer(8, 4)) : SYSTEM_OF_COMMAND.get(type);
  if (os === undefined) return undefined;
  const version = command.integer(isBuild ? 12 : 8, 4);
  return { os, oldest: [version >>> 16, (version >>> 8) & 0xff] };
}

/** The exported symbols lie together in the table. C's names have an underscore before them. */
function exportsOf(binary: BinaryFile, start: number, symbols: Bytes, ranges: Bytes): string[] {
  const size = binary.is64Bit ? 16 : 12;
  const first = start + symbols.integer(8, 4) + size * ranges.integer(16, 4);
  const names = start + symbols.integer(16, 4);
  return [...binary.read(first, size * ranges.integer(20, 4)).rows(size)].map((row) =>
    binary.string(names + row.integer(0, 4)).slice(1),
  );
}
