import { machine, release } from "node:os";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { iosSdk } from "./file-names.ts";
import type { Target } from "./target.ts";
import { MACOS_ARM, MACOS_INTEL, UNIVERSAL2, windowsPlatform } from "./triple.ts";

export interface PlatformChoice {
  readonly target: Target;
  readonly environment: Environment;
  /** `macos-deployment-target`, by Rust target. */
  readonly deploymentTargets?: Readonly<Record<string, string | undefined>> | undefined;
}

/** The platform tags that follow from the target alone. On Linux they promise no portability. */
export function basePlatforms(choice: PlatformChoice): string[] {
  const { target } = choice;
  if (target.os === "linux") return [`linux_${target.arch}`];
  if (target.os === "macos") return macosPlatforms(choice);
  if (target.os === "windows" && !target.pythonPlatform?.startsWith("mingw")) {
    return [windowsPlatform(target)];
  }
  const platform = target.pythonPlatform ?? otherPlatform(choice);
  return [platform.toLowerCase().replace(/[^a-z0-9]/g, "_")];
}

function macosPlatforms(choice: PlatformChoice): string[] {
  const tag = (triple: string, arch: string) => {
    const [major, minor] = deploymentTarget(triple, choice).split(".").map(Number);
    // From macOS 11 on, installers know whole versions only.
    return `macosx_${major}_${major === 10 ? minor : 0}_${arch}`;
  };
  const { triple, arch } = choice.target;
  if (triple !== UNIVERSAL2) return [tag(triple, arch === "aarch64" ? "arm64" : arch)];
  return [tag(MACOS_INTEL, "x86_64"), tag(MACOS_ARM, "arm64"), tag(MACOS_INTEL, "universal2")];
}

/** The oldest macOS that the code for `triple` is to run on, as `major.minor[.patch]`. */
export function deploymentTarget(triple: string, choice: PlatformChoice): string {
  const { environment, deploymentTargets } = choice;
  const [oldestMajor, oldestMinor] = triple.startsWith("x86_64") ? [10, 12] : [11, 0];
  const oldest = `${oldestMajor}.${oldestMinor}`;
  const wanted =
    environment.MACOSX_DEPLOYMENT_TARGET ||
    deploymentTargets?.[triple] ||
    /^macosx-([\d.]+)-/.exec(environment._PYTHON_HOST_PLATFORM ?? "")?.[1] ||
    oldest;
  if (!/^\d+(\.\d+){0,2}$/.test(wanted)) {
    throw new DynametaError(`invalid macOS deployment target ${quote(wanted)}`, {
      help: "give MACOSX_DEPLOYMENT_TARGET or `macos-deployment-target` a version such as `11.0`",
    });
  }
  // rustc raises anything older to the oldest that it supports.
  const [major = 0, minor = 0] = wanted.split(".").map(Number);
  if ((major - oldestMajor || minor - oldestMinor) < 0) return oldest;
  return wanted.includes(".") ? wanted : `${wanted}.0`;
}

const ANDROID_ABIS = new Map([
  ["aarch64", "arm64_v8a"],
  ["armv7l", "armeabi_v7a"],
  ["i686", "x86"],
]);

function otherPlatform({ target, environment }: PlatformChoice): string {
  const { os, arch } = target;
  if (os === "ios") {
    const [major, minor = "0"] = (environment.IPHONEOS_DEPLOYMENT_TARGET || "13.0").split(".");
    return `ios_${major}_${minor}_${arch === "aarch64" ? "arm64" : arch}_${iosSdk(target)}`;
  }
  if (os === "android" && environment.ANDROID_API_LEVEL) {
    return `android_${environment.ANDROID_API_LEVEL}_${ANDROID_ABIS.get(arch) ?? arch}`;
  }
  const pyodide = environment.PYEMSCRIPTEN_PLATFORM_VERSION || environment.PYODIDE_ABI_VERSION;
  if (os === "emscripten" && pyodide) return `pyemscripten_${pyodide}_wasm32`;
  if (!target.isCross && os.endsWith("bsd")) return `${os}_${release()}_${machine()}`;
  const variable = { android: "ANDROID_API_LEVEL", emscripten: "PYEMSCRIPTEN_PLATFORM_VERSION" }[
    os
  ];
  throw new DynametaError(`the platform tag for ${target.triple} is not known`, {
    help: `set ${variable ?? "_PYTHON_HOST_PLATFORM to what `sysconfig.get_platform()` gives there"}`,
  });
}
