/** What a Windows program or DLL says of itself. The layouts are those of Microsoft's "PE Format". */

import {
  type BinaryFacts,
  type BinaryFile,
  type Bytes,
  isModuleInitializer,
  readBinary,
} from "./binary-file.ts";

const SIGNATURE = 0x4550;
const MAGIC_64 = 0x20b;
const DIRECTORY = { exports: 0, imports: 1 };
const ARCHITECTURES = new Map([
  [0x14c, "i686"],
  [0x1c4, "armv7l"],
  [0x8664, "x86_64"],
  [0xaa64, "aarch64"],
]);

/** Turns an address in the loaded image into a position in the file. */
type Locate = (address: number) => number;

/** `undefined` if the file is not PE. */
export function readPe(file: string): BinaryFacts | undefined {
  return readBinary(file, "PE", (binary) => {
    const stub = binary.start(64);
    if (stub.toString("latin1", 0, 2) !== "MZ") return undefined;
    const start = stub.readUInt32LE(60);
    const header = binary.read(start, 24);
    if (header.integer(0, 4) !== SIGNATURE) return undefined;
    const optional = binary.read(start + 24, header.integer(20, 2));
    const sections = binary.read(start + 24 + optional.length, 40 * header.integer(6, 2));
    const locate = locator(binary, [...sections.rows(40)]);
    const directories = optional.integer(0, 2) === MAGIC_64 ? 112 : 96;
    const addressOf = (directory: number) => optional.integer(directories + 8 * directory, 4);
    const exported = exportsOf(binary, addressOf(DIRECTORY.exports), locate);
    return {
      arch: ARCHITECTURES.get(header.integer(4, 2)),
      libraries: importsOf(binary, addressOf(DIRECTORY.imports), locate),
      moduleInitializers: exported.filter(isModuleInitializer),
    };
  });
}

function locator(binary: BinaryFile, sections: readonly Bytes[]): Locate {
  return (address) => {
    for (const section of sections) {
      const offset = address - section.integer(12, 4);
      if (offset >= 0 && offset < section.integer(16, 4)) return section.integer(20, 4) + offset;
    }
    throw binary.malformed("an address lies outside its sections");
  };
}

function exportsOf(binary: BinaryFile, address: number, locate: Locate): string[] {
  if (address === 0) return [];
  const directory = binary.read(locate(address), 40);
  const count = directory.integer(24, 4);
  if (count === 0) return [];
  const names = binary.read(locate(directory.integer(32, 4)), 4 * count);
  return [...names.rows(4)].map((row) => binary.string(locate(row.integer(0, 4))));
}

/** A row for each DLL, and then an empty one. */
function importsOf(binary: BinaryFile, address: number, locate: Locate): string[] {
  const libraries: string[] = [];
  for (let row = address; address !== 0; row += 20) {
    const name = binary.read(locate(row), 20).integer(12, 4);
    if (name === 0) break;
    libraries.push(binary.string(locate(name)));
  }
  return libraries;
}
