import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Interpreter } from "../request.ts";
import type { Abi } from "./abi.ts";
import type { Target } from "./target.ts";
import { foreignTriple, type Triple, windowsPlatform } from "./triple.ts";

/** What follows an extension module's name in its file name. */
export function extensionSuffix(abi: Abi, target: Target): string {
  if (abi.kind === "specific") {
    const { interpreter } = abi;
    return runsOn(interpreter, target)
      ? interpreter.extensionSuffix
      : crossSuffix(interpreter, target);
  }
  if (target.os === "windows") return ".pyd";
  const ending = target.os === "cygwin" ? ".dll" : ".so";
  return abi.kind === "none" ? ending : `.${abi.kind}${ending}`;
}

export function executableSuffix({ os }: Triple): string {
  if (os === "wasi") return ".wasm";
  return os === "windows" || os === "cygwin" ? ".exe" : "";
}

export function sharedLibraryName(stem: string, { os }: Triple): string {
  if (os === "windows" || os === "cygwin") return `${stem}.dll`;
  return os === "macos" || os === "ios" ? `lib${stem}.dylib` : `lib${stem}.so`;
}

/** Whether `interpreter` is a Python of the target, rather than a stand-in for one. */
export function runsOn(interpreter: Interpreter, target: Target): boolean {
  if (interpreter.executable === "") return false;
  if (target.os === "macos") return interpreter.system === "darwin";
  if (target.os === "windows" && interpreter.platform.startsWith("win")) {
    return interpreter.platform.replace("-", "_") === windowsPlatform(target);
  }
  // A cross environment makes the host's Python describe the target's.
  const describesTarget =
    target.os === "linux"
      ? interpreter.extensionSuffix.includes(`-${linuxMultiarch(interpreter, target)}.`)
      : interpreter.system === target.os;
  return describesTarget || (!target.isCross && foreignTriple(interpreter, target) === undefined);
}

/** The `EXT_SUFFIX` that the same Python has on another platform. */
function crossSuffix(interpreter: Interpreter, target: Triple): string {
  const { implementation, abiFlags, version } = interpreter;
  const digits = `${version[0]}${version[1]}`;
  const isWindows = target.os === "windows";
  const platform = suffixPlatform(interpreter, target);
  const name =
    implementation === "cpython"
      ? `${isWindows ? "cp" : "cpython-"}${digits}${abiFlags}`
      : /^\.(pypy\d+-pp\d+)/.exec(interpreter.extensionSuffix)?.[1];
  if (name === undefined || platform === undefined) {
    throw new DynametaError(
      `the name that ${implementation} gives its extensions on ${target.triple} is not known`,
      { help: "build on that platform, or use the stable ABI with PyO3's feature `abi3`" },
    );
  }
  return `.${name}-${platform}${isWindows ? ".pyd" : ".so"}`;
}

function suffixPlatform(interpreter: Interpreter, target: Triple): string | undefined {
  switch (target.os) {
    case "linux":
    case "android":
      return linuxMultiarch(interpreter, target);
    case "macos":
      return "darwin";
    case "ios":
      return iosSdk(target);
    case "windows":
      return windowsPlatform(target);
    case "emscripten":
      return "wasm32-emscripten";
    default:
      return undefined;
  }
}

export function iosSdk({ arch, variant }: Triple): string {
  return arch === "x86_64" || variant === "sim" ? "iphonesimulator" : "iphoneos";
}

function linuxMultiarch({ implementation, version }: Interpreter, target: Triple): string {
  const processor = target.arch.replace(/^armv.*/, "arm");
  if (implementation === "pypy") {
    return `${processor.replace("i686", "x86").replace("ppc64le", "ppc_64")}-linux-gnu`;
  }
  // CPython told musl from glibc only from 3.11 on.
  const variant = version[1] < 11 ? target.variant.replace("musl", "gnu") : target.variant;
  return `${processor.replace("i686", "i386").replace("ppc", "powerpc")}-linux-${variant}`;
}
