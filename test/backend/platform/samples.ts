import { chooseTarget } from "../../../backend/platform/target.ts";
import { parseTriple } from "../../../backend/platform/triple.ts";

export const LINUX = "x86_64-unknown-linux-gnu";
export const MUSL = "x86_64-unknown-linux-musl";
export const LINUX_ARM = "aarch64-unknown-linux-gnu";
export const MAC = "aarch64-apple-darwin";
export const MAC_INTEL = "x86_64-apple-darwin";
export const WINDOWS = "x86_64-pc-windows-msvc";

/** The target of a build on `host`. */
export function on(host, choice = {}, config = []) {
  return chooseTarget(parseTriple(host), { environment: {}, ...choice }, config);
}

/** CPython on x86-64 Linux, unless `changes` say otherwise. */
export function cpython(minor = 12, abiFlags = "", changes = {}) {
  return {
    executable: "/usr/bin/python3",
    baseExecutable: "/usr/bin/python3",
    path: [],
    implementation: "cpython",
    implementationVersion: `3.${minor}.1`,
    version: [3, minor, 1],
    abiFlags,
    extensionSuffix: `.cpython-3${minor}${abiFlags}-x86_64-linux-gnu.so`,
    system: "linux",
    machine: "x86_64",
    platform: "linux-x86_64",
    pointerBits: 64,
    ...changes,
  };
}

export const PYPY = cpython(11, "", {
  implementation: "pypy",
  implementationVersion: "7.3.19",
  extensionSuffix: ".pypy311-pp73-x86_64-linux-gnu.so",
});

export const MAC_PYTHON = cpython(12, "", {
  extensionSuffix: ".cpython-312-darwin.so",
  system: "darwin",
  machine: "arm64",
  platform: "macosx-10.13-universal2",
});

export const WINDOWS_PYTHON = cpython(12, "", {
  extensionSuffix: ".cp312-win_amd64.pyd",
  system: "win32",
  machine: "AMD64",
  platform: "win-amd64",
});
