import { posix } from "node:path";
import type { Elf } from "./elf.ts";
import {
  isLoader,
  isMuslLibc,
  type Policy,
  providesLibrary,
  providesSymbol,
  providesVersion,
} from "./policy.ts";

/** An ELF file, and its path in the wheel. */
export interface WheelElf {
  readonly path: string;
  readonly elf: Elf;
}

export function isLibpython(library: string): boolean {
  return /^libpython\d[\d.a-z]*\.so/.test(library);
}

/** Why the binaries break `policy` in a way that no vendoring can mend, one reason an item. */
export function violations(policy: Policy, arch: string, binaries: readonly WheelElf[]): string[] {
  return binaries.flatMap(({ path, elf }) =>
    [
      ...forbiddenLibraries(policy, elf),
      ...missingVersions(policy, arch, elf),
      ...unreliableSymbols(policy, elf),
      ...(elf.x86Level > 1 ? [`the x86-64-v${elf.x86Level} instructions`] : []),
    ].map((need) => `${path} needs ${need}`),
  );
}

function forbiddenLibraries({ family }: Policy, elf: Elf): string[] {
  const isOtherLibc = (library: string) =>
    family === "manylinux" ? isMuslLibc(library) : library === "libc.so.6" || isLoader(library);
  return elf.libraries.flatMap((library) => {
    if (isLibpython(library)) return `${library}, which many Pythons do not have`;
    if (!isOtherLibc(library)) return [];
    return `${library}, a part of ${family === "manylinux" ? "musl" : "glibc"}`;
  });
}

function missingVersions(policy: Policy, arch: string, elf: Elf): string[] {
  const missing = elf.versions.filter(
    ({ library, version }) => !isLoader(library) && !providesVersion(policy, arch, version),
  );
  return missing.map(({ library, version }) => {
    const symbols = elf.imports.filter((symbol) => symbol.version === version);
    const named = symbols.slice(0, 3).map(({ name }) => `${name}@${version}`);
    const more = symbols.length > 3 ? ` and ${symbols.length - 3} more` : "";
    return `${named.join(", ") || version}${more} from ${library}`;
  });
}

function unreliableSymbols(policy: Policy, elf: Elf): string[] {
  return elf.libraries
    .filter((library) => providesLibrary(policy, library))
    .flatMap((library) =>
      elf.imports
        .filter(({ name, isWeak }) => !isWeak && !providesSymbol(policy, library, name))
        .map(({ name }) => `${name}, which not every ${library} has`),
    );
}

/** The libraries that neither the system nor the wheel itself provides. */
export function outsideLibraries(policy: Policy, binaries: readonly WheelElf[]): string[] {
  const paths = new Set(binaries.map(({ path }) => path));
  // A library that one binary loads from the wheel is then loaded for the others too.
  const inside = new Set(
    binaries.flatMap(({ path, elf }) => {
      const folders = elf.searchPath
        .filter((folder) => /^\$(ORIGIN|\{ORIGIN\})/.test(folder))
        .map((folder) => folder.replace(/^[^/]*/, () => posix.dirname(path)));
      const isInWheel = (name: string) => folders.some((at) => paths.has(posix.join(at, name)));
      return elf.libraries.filter(isInWheel);
    }),
  );
  const needed = new Set(binaries.flatMap(({ elf }) => elf.libraries));
  return [...needed].filter((name) => !inside.has(name) && !providesLibrary(policy, name)).sort();
}
