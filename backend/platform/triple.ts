import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Interpreter } from "../request.ts";

/** What a Rust target's name says. */
export interface Triple {
  readonly triple: string;
  /** `linux`, `macos`, `windows`, `android`, `ios`, `emscripten`, `wasi`, `freebsd`, ... */
  readonly os: string;
  /** As Linux wheel tags spell it: `x86_64`, `i686`, `aarch64`, `armv7l`, `ppc64le`, ... */
  readonly arch: string;
  /** The last part: `gnu`, `musleabihf`, `msvc`, ... */
  readonly variant: string;
  /** Known on Linux only. */
  readonly libc: "glibc" | "musl" | undefined;
  readonly pointerBits: 32 | 64;
  /** `2.17`, from cargo-zigbuild's `x86_64-unknown-linux-gnu.2.17`. It is no part of `triple`. */
  readonly glibc?: string | undefined;
}

/** Not a target of rustc: both macOS targets, merged. */
export const UNIVERSAL2 = "universal2-apple-darwin";
export const MACOS_ARM = "aarch64-apple-darwin";
export const MACOS_INTEL = "x86_64-apple-darwin";

const ARCHITECTURES: readonly (readonly [RegExp, string])[] = [
  [/^x86_64/, "x86_64"],
  [/^i[3-6]86$/, "i686"],
  [/^arm64/, "aarch64"],
  [/^(armv7|thumbv7)/, "armv7l"],
  [/^armv5te$/, "armv5tel"],
  [/^arm(v6)?$/, "armv6l"],
  [/^powerpc64le$/, "ppc64le"],
  [/^powerpc64$/, "ppc64"],
  [/^powerpc$/, "ppc"],
  [/^riscv64/, "riscv64"],
  [/^riscv32/, "riscv32"],
];

const SYSTEMS: readonly (readonly [RegExp, string])[] = [
  [/-android/, "android"],
  [/-linux\b/, "linux"],
  [/-darwin$/, "macos"],
  [/-windows-/, "windows"],
  [/-wasi/, "wasi"],
];

export function parseTriple(name: string): Triple {
  const [, triple = name, glibc] = /^(.*-linux-gnu\w*)\.(2\.\d+)$/.exec(name) ?? [];
  if (!/^\w[\w.]*(-[\w.]+){1,4}$/.test(triple)) {
    throw new DynametaError(`${quote(triple)} is not the name of a Rust target`, {
      help: "use one from `rustc --print target-list`, such as `aarch64-unknown-linux-gnu`",
    });
  }
  const parts = triple.split("-");
  const processor = parts[0] ?? "";
  const variant = parts.at(-1) ?? "";
  const os = SYSTEMS.find(([pattern]) => pattern.test(triple))?.[1] ?? parts[2] ?? variant;
  const arch = ARCHITECTURES.find(([pattern]) => pattern.test(processor))?.[1] ?? processor;
  const is64 = /64|s390x|sparcv9|universal2/.test(arch) && !/(x32|ilp32)$/.test(variant);
  const libc = os === "linux" ? libcOf(variant) : undefined;
  return { triple, os, arch, variant, libc, pointerBits: is64 ? 64 : 32, ...(glibc && { glibc }) };
}

function libcOf(variant: string): Triple["libc"] {
  if (variant.startsWith("musl")) return "musl";
  return variant.startsWith("gnu") ? "glibc" : undefined;
}

/** `win32`, `win_amd64` or `win_arm64`. */
export function windowsPlatform({ arch }: Triple): string {
  if (arch === "i686") return "win32";
  return arch === "aarch64" ? "win_arm64" : "win_amd64";
}

/** The Rust target that a value of `sysconfig.get_platform()` implies, when built on `host`. */
export function tripleOfPlatform(platform: string, host: Triple): string | undefined {
  const name = platform.toLowerCase().replaceAll("-", "_");
  const [, system, arch = ""] =
    /^(macosx|ios|win|(?:many|musl)?linux)(?:[\d_.]*_)?([a-z].*|32)$/.exec(name) ?? [];
  if (system === undefined) return undefined;
  const processor = PROCESSORS.get(arch) ?? arch;
  if (system === "macosx") {
    return /^(x86_64|arm64|universal2)$/.test(arch) ? `${processor}-apple-darwin` : undefined;
  }
  if (system === "ios") {
    if (arch.startsWith("x86_64")) return "x86_64-apple-ios";
    return arch.endsWith("simulator") ? "aarch64-apple-ios-sim" : "aarch64-apple-ios";
  }
  if (system === "win") {
    return `${processor}-pc-windows-${host.os === "windows" ? host.variant : "msvc"}`;
  }
  const isMusl = system === "musllinux" || (system === "linux" && host.libc === "musl");
  const float = processor.startsWith("arm") ? "eabihf" : "";
  return `${processor}-unknown-linux-${isMusl ? "musl" : "gnu"}${float}`;
}

/** The target that a Linux Python is for, if its processor or C library is not that of `platform`. */
export function foreignTriple(python: Interpreter, platform: Triple): string | undefined {
  const known =
    /-(x86_64|i386|x86|aarch64|arm|powerpc64le|s390x|riscv64)-linux-((gnu|musl)\w*)\.so$/;
  const [, processor, said] = known.exec(python.extensionSuffix) ?? [];
  if (processor === undefined || said === undefined || platform.libc === undefined)
    return undefined;
  // PyPy on musl says `gnu` too, and so do many builds of CPython before 3.13.
  const isSure =
    said.startsWith("musl") || (python.implementation === "cpython" && python.version[1] >= 13);
  const variant = isSure || platform.libc === "glibc" ? said : said.replace("gnu", "musl");
  const own = parseTriple(`${PROCESSORS.get(processor) ?? processor}-unknown-linux-${variant}`);
  const family = ({ arch }: Triple) => arch.replace(/^armv.*/, "arm");
  return family(own) === family(platform) && own.libc === platform.libc ? undefined : own.triple;
}

/** Python's names for processors, where Rust's differ. */
const PROCESSORS = new Map([
  ["32", "i686"],
  ["i386", "i686"],
  ["x86", "i686"],
  ["amd64", "x86_64"],
  ["arm64", "aarch64"],
  ["arm", "armv7"],
  ["armv6l", "arm"],
  ["armv7l", "armv7"],
  ["armv8l", "armv7"],
  ["ppc", "powerpc"],
  ["ppc64", "powerpc64"],
  ["ppc64le", "powerpc64le"],
  ["riscv64", "riscv64gc"],
]);
