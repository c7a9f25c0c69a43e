/** Compares what cargo built with what its name and the wheel's tag will claim. */

import { posix } from "node:path";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import type { BinaryFacts } from "./binary-file.ts";
import { type Elf, readElf } from "./linux/elf.ts";
import { isMuslLibc } from "./linux/policy.ts";
import { type MachO, readMachO } from "./mach-o.ts";
import { readPe } from "./pe.ts";
import { deploymentTarget, type PlatformChoice } from "./platform-tags.ts";
import type { Target } from "./target.ts";
import { MACOS_ARM, MACOS_INTEL, UNIVERSAL2 } from "./triple.ts";

/** A file that cargo built. */
export interface Binary {
  /** Its path in the wheel, and on disk. */
  readonly path: string;
  readonly file: string;
  /** For an extension module, its name. */
  readonly module?: string | undefined;
}

export interface BinaryCheck extends PlatformChoice {
  readonly editable: boolean;
  readonly warn: Warn;
}

export function checkElf(binary: Binary, check: BinaryCheck): Elf {
  const { target } = check;
  const elf = readElf(binary.file);
  if (elf === undefined) throw otherPlatform(binary, target, "it is not an ELF file");
  checkShared(binary, [elf], check);
  const isForeign = (name: string) =>
    target.libc === "musl" ? name === "libc.so.6" : target.libc === "glibc" && isMuslLibc(name);
  const libc = elf.libraries.find(isForeign);
  if (libc !== undefined && binary.module !== undefined) {
    throw new DynametaError(`${binary.path} is for ${target.triple}, but needs ${libc}`, {
      notes: [`no Python on ${target.libc} can import it`],
      help: "set cargo's `linker` for that target to one for its C library, or use `--zig`",
    });
  }
  return elf;
}

export function checkPe(binary: Binary, check: BinaryCheck): void {
  const pe = readPe(binary.file);
  if (pe === undefined) throw otherPlatform(binary, check.target, "it is not a PE file");
  // ARM64EC code passes itself off as x86-64.
  const isDisguised = check.target.triple.startsWith("arm64ec");
  checkShared(binary, [isDisguised ? { ...pe, arch: undefined } : pe], check);
}

export function checkMachO(binary: Binary, check: BinaryCheck): void {
  const slices = readMachO(binary.file);
  if (slices === undefined) throw otherPlatform(binary, check.target, "it is not a Mach-O file");
  checkShared(binary, slices, check);
  for (const slice of slices) checkSystem(binary, slice, check);
  const expected = `@rpath/${posix.basename(binary.path)}`;
  const other = slices.find(({ installName = expected }) => installName !== expected);
  if (other === undefined || binary.module === undefined || check.target.os !== "macos") return;
  check.warn(`${binary.path} has the install name ${other.installName}`, {
    notes: ["Python imports it all the same, but a library that links to it would not find it"],
    help: `remove your own \`-install_name\`, or make it ${expected}`,
  });
}

function otherPlatform({ path }: Binary, { triple }: Target, reason: string): DynametaError {
  return new DynametaError(`cargo built ${path} for another platform than ${triple}`, {
    notes: [reason],
    help: "name the platform with `--target` or the variable CARGO_BUILD_TARGET",
  });
}

function checkShared(binary: Binary, slices: readonly BinaryFacts[], check: BinaryCheck): void {
  const { target } = check;
  // Headers do not tell the 32-bit ARM generations apart.
  const wanted =
    target.triple === UNIVERSAL2
      ? ["aarch64", "x86_64"]
      : [target.arch.replace(/^armv.*/, "armv7l")];
  const found = slices.map(({ arch }) => arch);
  if (!wanted.every((arch) => found.includes(arch) || found.includes(undefined))) {
    throw otherPlatform(binary, target, `it is for ${found.join(" and ") || "no processor"}`);
  }
  const name = binary.module?.split(".").at(-1);
  if (name === undefined) return;
  for (const library of slices.flatMap(({ libraries }) => libraries)) {
    checkPythonLibrary(binary, library, target);
  }
  const unfit = slices.find((slice) => !canImport(name, slice));
  if (unfit === undefined) return;
  const others = unfit.moduleInitializers.join(", ");
  check.warn(
    `Python will not be able to import ${binary.path}: it has no function PyInit_${name}`,
    {
      notes: others === "" ? [] : [`it has ${others}`],
      help: `give the \`#[pymodule]\` the name ${quote(name)}, or change the module's name to match`,
    },
  );
}

function canImport(name: string, { moduleInitializers }: BinaryFacts): boolean {
  // A name that is not ASCII is spelt in Punycode, after `U_`.
  if (/\P{ASCII}/u.test(name)) return moduleInitializers.length > 0;
  return moduleInitializers.some((each) => each.replace(/^[^_]*_/, "") === name);
}

/** CPython's library on Windows, on other systems, and in a framework: its minor version and `t`. */
const PYTHON_LIBRARIES = [
  /^python3(\d*)(t?)\.dll$/i,
  /(?:^|\/)libpython3\.(\d+)(t?)[a-z]*\.(?:so|dylib)/,
  /\/PythonT?3?\.framework\/Versions\/3\.(\d+)\/Python(T?)/,
];

function checkPythonLibrary({ path }: Binary, library: string, { os }: Target): void {
  const linked = PYTHON_LIBRARIES.map((pattern) => pattern.exec(library)).find(Boolean);
  if (!linked) return;
  const [, minor = "", threading = ""] = linked;
  const [, namedMinor, namedThreading] = /\.cp(?:ython-)?3(\d+)(t?)[^/]*$/.exec(path) ?? [];
  // `python3.dll` is the stable ABI. On Linux the audit judges libpython, and Android needs it.
  const isTrue =
    namedMinor === undefined
      ? minor === "" || !/^(windows|macos)$/.test(os)
      : (minor || namedMinor) === namedMinor && threading.toLowerCase() === namedThreading;
  if (isTrue) return;
  const claim = namedMinor ? `Python 3.${namedMinor}${namedThreading}` : "the stable ABI";
  throw new DynametaError(`${path} is named for ${claim}, but it links ${library}`, {
    help: "look for a PYO3_CONFIG_FILE, a PYO3_CROSS_LIB_DIR or a build script that names another Python; before PyO3 0.26, turn on its feature `extension-module`",
  });
}

function checkSystem(binary: Binary, { system, arch }: MachO, check: BinaryCheck): void {
  const { target } = check;
  if (system === undefined) return;
  if (system.os !== target.os) throw otherPlatform(binary, target, `it is for ${system.os}`);
  // An editable install stays on this machine.
  if (target.os !== "macos" || check.editable) return;
  const half = arch === "x86_64" ? MACOS_INTEL : MACOS_ARM;
  const promised = deploymentTarget(target.triple === UNIVERSAL2 ? half : target.triple, check);
  const [major = 0, minor = 0] = promised.split(".").map(Number);
  const [neededMajor, neededMinor] = system.oldest;
  if ((neededMajor - major || neededMinor - minor) <= 0) return;
  const needed = system.oldest.join(".");
  throw new DynametaError(
    `the wheel is for macOS ${promised}, but ${binary.path} needs ${needed}`,
    {
      help: `set MACOSX_DEPLOYMENT_TARGET=${needed}, or make your linker heed that variable, as \`--zig\` does`,
    },
  );
}
