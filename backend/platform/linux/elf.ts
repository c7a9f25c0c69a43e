/** What an ELF file asks of the system that loads it. The layouts are the System V ABI's. */

import {
  type BinaryFacts,
  type BinaryFile,
  type Bytes,
  isModuleInitializer,
  readBinary,
} from "../binary-file.ts";

export interface NeededVersion {
  readonly library: string;
  /** Such as `GLIBC_2.17`. */
  readonly version: string;
}

export interface ImportedSymbol {
  readonly name: string;
  /** A weak symbol may be missing at run time. Its version may not. */
  readonly isWeak: boolean;
  readonly version: string | undefined;
}

export interface Elf extends BinaryFacts {
  /** Whether it names a dynamic loader, as a dynamically linked program does. */
  readonly isProgram: boolean;
  /** The folders of DT_RUNPATH and DT_RPATH. */
  readonly searchPath: readonly string[];
  readonly versions: readonly NeededVersion[];
  readonly imports: readonly ImportedSymbol[];
  /** The x86-64 level that it declares it needs: 1 is the baseline, 4 has AVX-512. */
  readonly x86Level: number;
}

const SEGMENT = { dynamic: 2, interpreter: 3, properties: 0x6474e553 };
const SECTION = { dynamic: 6, symbols: 11, neededVersions: 0x6ffffffe, versionOf: 0x6fffffff };
const TAG = { end: 0, needed: 1, rpath: 15, runpath: 29 };

/** By `e_machine`, word size and byte order. */
const ARCHITECTURES = new Map([
  ["3 32 little", "i686"],
  ["21 64 big", "ppc64"],
  ["21 64 little", "ppc64le"],
  ["22 64 big", "s390x"],
  ["40 32 little", "armv7l"],
  ["62 64 little", "x86_64"],
  ["183 64 little", "aarch64"],
  ["243 64 little", "riscv64"],
  ["258 64 little", "loongarch64"],
]);

/** `undefined` if the file is not ELF. */
export function readElf(file: string): Elf | undefined {
  return readBinary(file, "ELF", (elf) => {
    const identity = elf.start(6);
    if (identity.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
    if (![identity[4], identity[5]].every((value) => value === 1 || value === 2)) {
      throw elf.malformed("its word size or byte order is unknown");
    }
    elf.is64Bit = identity[4] === 2;
    elf.isLittleEndian = identity[5] === 1;
    return describe(elf);
  });
}

function describe(elf: BinaryFile): Elf {
  const header = elf.read(0, elf.is64Bit ? 64 : 52);
  const counts = elf.is64Bit ? 54 : 42;
  const segments = headerTable(elf, header, header.word(28, 32), counts);
  const sections = headerTable(elf, header, header.word(32, 40), counts + 4);
  const segment = (type: number) => segments.find((row) => row.integer(0, 4) === type);
  const section = (type: number) => sections.find((row) => row.integer(4, 4) === type);
  const content = (row: Bytes | undefined) =>
    row === undefined ? elf.read(0, 0) : elf.read(row.word(16, 24), row.word(20, 32));

  const dynamic = section(SECTION.dynamic);
  if (dynamic === undefined && segment(SEGMENT.dynamic) !== undefined) {
    throw elf.malformed("its section headers were stripped");
  }
  const names = content(dynamic && sections[dynamic.integer(elf.is64Bit ? 40 : 24, 4)]);
  const versions = readNeededVersions(elf, content(section(SECTION.neededVersions)), names);
  const symbols = content(section(SECTION.symbols));
  const arch = architectureOf(elf, header);
  const properties = arch === "x86_64" ? segment(SEGMENT.properties) : undefined;
  return {
    arch,
    isProgram: segment(SEGMENT.interpreter) !== undefined,
    ...readDynamic(elf, content(dynamic), names),
    versions: [...versions.values()],
    ...readSymbols(elf, symbols, names, content(section(SECTION.versionOf)), versions),
    x86Level: properties ? x86Level(elf.read(properties.word(4, 8), properties.word(16, 32))) : 1,
  };
}

/** The rows at `start`, whose size and number stand at `countsOffset` in the file's header. */
function headerTable(elf: BinaryFile, header: Bytes, start: number, countsOffset: number): Bytes[] {
  const size = header.integer(countsOffset, 2);
  const count = header.integer(countsOffset + 2, 2);
  return size * count === 0 ? [] : [...elf.read(start, size * count).rows(size)];
}

function architectureOf(elf: BinaryFile, header: Bytes): string | undefined {
  const shape = `${elf.is64Bit ? 64 : 32} ${elf.isLittleEndian ? "little" : "big"}`;
  const arch = ARCHITECTURES.get(`${header.integer(18, 2)} ${shape}`);
  const hasHardFloat = (header.integer(36, 4) & 0x400) !== 0;
  return arch === "armv7l" && !hasHardFloat ? undefined : arch;
}

function readDynamic(elf: BinaryFile, table: Bytes, names: Bytes) {
  const libraries = new Set<string>();
  let searchPath: number | undefined;
  for (const row of table.rows(elf.is64Bit ? 16 : 8)) {
    const tag = row.word(0, 0);
    if (tag === TAG.end) break;
    if (tag === TAG.needed) libraries.add(names.string(row.word(4, 8)));
    if (tag === TAG.rpath) searchPath ??= row.word(4, 8);
    if (tag === TAG.runpath) searchPath = row.word(4, 8);
  }
  return {
    libraries: [...libraries],
    searchPath: searchPath === undefined ? [] : names.string(searchPath, 2 ** 16).split(":"),
  };
}

/** A linked list of libraries, each with a linked list of versions; by the index that symbols use. */
function readNeededVersions(
  elf: BinaryFile,
  table: Bytes,
  names: Bytes,
): Map<number, NeededVersion> {
  // Links can share entries, so a small table could otherwise describe a quadratic walk.
  let entriesLeft = table.length / 16;
  function* follow(start: number): Generator<number> {
    for (let entry = start, step = 1; step !== 0; entry += step) {
      if (--entriesLeft < 0) throw elf.malformed("its version table has overlapping entries");
      yield entry;
      step = table.integer(entry + 12, 4);
    }
  }
  const versions = new Map<number, NeededVersion>();
  for (const need of table.length === 0 ? [] : follow(0)) {
    if (table.integer(need + 2, 2) === 0) continue;
    const library = names.string(table.integer(need + 4, 4));
    for (const entry of follow(need + table.integer(need + 8, 4))) {
      const version = names.string(table.integer(entry + 8, 4));
      // No symbol refers to index 0, and several entries may have it.
      const index = table.integer(entry + 6, 2) & 0x7fff || -1 - versions.size;
      versions.set(index, { library, version });
    }
  }
  return versions;
}

function readSymbols(
  elf: BinaryFile,
  table: Bytes,
  names: Bytes,
  versionOf: Bytes,
  versions: ReadonlyMap<number, NeededVersion>,
) {
  const imports: ImportedSymbol[] = [];
  const moduleInitializers: string[] = [];
  let index = -1;
  for (const row of table.rows(elf.is64Bit ? 24 : 16)) {
    index++;
    const nameOffset = row.integer(0, 4);
    if (nameOffset === 0) continue;
    const name = names.string(nameOffset);
    const isDefined = row.integer(elf.is64Bit ? 6 : 14, 2) !== 0;
    if (isDefined) {
      if (isModuleInitializer(name)) moduleInitializers.push(name);
      continue;
    }
    const isWeak = row.integer(elf.is64Bit ? 4 : 12, 1) >> 4 === 2;
    const versionIndex = versionOf.length === 0 ? 0 : versionOf.integer(2 * index, 2) & 0x7fff;
    imports.push({ name, isWeak, version: versions.get(versionIndex)?.version });
  }
  return { imports, moduleInitializers };
}

/** After the note's 16-byte head come properties: a type, a size, and data padded to 8 bytes. */
function x86Level(note: Bytes): number {
  const ISA_NEEDED = 0xc0008002;
  for (let offset = 16; offset + 12 <= note.length; ) {
    if (note.integer(offset, 4) === ISA_NEEDED) {
      return Math.max(1, 32 - Math.clz32(note.integer(offset + 8, 4)));
    }
    offset += 8 + Math.ceil(note.integer(offset + 4, 4) / 8) * 8;
  }
  return 1;
}
