import test from "ava";
import { chooseAbi, commonAbi, NO_PYTHON_ABI } from "../../../backend/platform/abi.ts";
import {
  executableSuffix,
  extensionSuffix,
  sharedLibraryName,
} from "../../../backend/platform/file-names.ts";
import { findInterpreter } from "../../../backend/platform/interpreter.ts";
import { basePlatforms } from "../../../backend/platform/platform-tags.ts";
import { wheelTags } from "../../../backend/platform/tags.ts";
import { findTarget } from "../../../backend/platform/target.ts";
import { python, tool } from "../../support/python.ts";
import {
  cpython,
  LINUX,
  LINUX_ARM,
  MAC,
  MAC_INTEL,
  MAC_PYTHON,
  MUSL,
  on,
  PYPY,
  WINDOWS,
  WINDOWS_PYTHON,
} from "./samples.ts";

const tagOf = (interpreter, ...features) =>
  wheelTags(chooseAbi(interpreter, features), ["p"]).compressed;

function platforms(host, requested, environment = {}, deploymentTargets = undefined) {
  const target = on(host, { requested, environment });
  return basePlatforms({ target, environment, deploymentTargets });
}

test("the interpreter and PyO3's features give the Python and ABI tags", (t) => {
  const graalpy = cpython(12, "", {
    implementation: "graalpy",
    extensionSuffix: ".graalpy250-312-native-x86_64-linux.so",
  });
  t.is(tagOf(cpython(14), "macros"), "cp314-cp314-p");
  t.is(tagOf(cpython(14, "t")), "cp314-cp314t-p");
  t.is(tagOf(cpython(14, "td")), "cp314-cp314td-p");
  t.is(tagOf(cpython(12), "abi3", "abi3-py310", "abi3-py39", "abi3-py311"), "cp39-abi3-p");
  t.is(tagOf(cpython(12), "abi3"), "cp312-abi3-p");
  t.is(tagOf(cpython(10), "abi3", "abi3-py311"), "cp310-cp310-p");
  t.is(tagOf(cpython(14, "t"), "abi3", "abi3-py39"), "cp314-cp314t-p");
  t.is(tagOf(cpython(15, "t"), "abi3", "abi3-py39"), "cp315-cp315t-p");
  t.is(tagOf(cpython(16, "t"), "abi3t", "abi3t-py315"), "cp315-abi3.abi3t-p");
  t.is(tagOf(cpython(15), "abi3", "abi3-py39", "abi3t"), "cp315-abi3.abi3t-p");
  t.is(tagOf(cpython(14), "abi3", "abi3-py39", "abi3t"), "cp39-abi3-p");
  t.is(tagOf(cpython(14), "abi3t"), "cp314-cp314-p");
  t.is(tagOf(PYPY, "abi3", "abi3-py39"), "pp311-pypy311_pp73-p");
  t.is(tagOf(graalpy, "abi3"), "graalpy312-graalpy250_312_native-p");
  t.is(wheelTags(NO_PYTHON_ABI, ["any"]).compressed, "py3-none-any");
});

test("a wheel's ABI is the narrowest of its binaries'", (t) => {
  const tag = (...abis) => wheelTags(commonAbi(abis), ["p"]).compressed;
  const abi = (...features) => chooseAbi(cpython(15), features);
  t.is(tag(), "py3-none-p");
  t.is(tag(NO_PYTHON_ABI, abi("abi3-py39"), abi("abi3-py311")), "cp311-abi3-p");
  t.is(tag(abi("abi3t"), abi("abi3-py39")), "cp315-abi3-p");
  t.is(tag(abi("abi3-py39"), abi(), abi(), NO_PYTHON_ABI), "cp315-cp315-p");
});

test("packaging installs each tag on exactly the Pythons that can load it", (t) => {
  const built = [
    [cpython(12), []],
    [cpython(14, "t"), []],
    [cpython(12), ["abi3-py312"]],
    [cpython(15), ["abi3t"]],
  ].map(([interpreter, features]) =>
    wheelTags(chooseAbi(interpreter, features), ["manylinux_2_17_s390x", "manylinux2014_s390x"]),
  );
  const installs = python(
    `from packaging import tags, utils
result = []
for wheel in data:
    found = utils.parse_wheel_filename(f"a-1-{wheel['compressed']}.whl", validate_order=True)[3]
    assert sorted(map(str, found)) == sorted(wheel["expanded"])
    result.append([abi for abi in ["cp311", "cp312", "cp314t", "cp315", "cp315t"]
        if found & set(tags.cpython_tags((3, int(abi[3:5])), [abi], ["manylinux2014_s390x"]))])
return result`,
    built,
  );
  t.deepEqual(installs, [["cp312"], ["cp314t"], ["cp312", "cp315"], ["cp315", "cp315t"]]);
});

test("the tag and suffix for this machine's Python are its own", async (t) => {
  const place = { directory: ".", environment: process.env };
  const interpreter = await findInterpreter({ ...place, name: tool("python") });
  const target = await findTarget({ ...place, interpreter });
  const [supported, suffixes] = python(
    "import importlib.machinery as m, packaging.tags as t\nreturn list(map(str, t.sys_tags())), m.EXTENSION_SUFFIXES",
  );
  for (const features of [[], ["abi3", "abi3-py38"]]) {
    const abi = chooseAbi(interpreter, features);
    t.true(supported.includes(wheelTags(abi, basePlatforms({ ...place, target })).compressed));
    t.true(suffixes.includes(extensionSuffix(abi, target)));
  }
});

test("an extension's suffix is the target's, whichever Python stands in", (t) => {
  const cases = [
    [cpython(12), LINUX, LINUX_ARM, ".cpython-312-aarch64-linux-gnu.so"],
    [cpython(12), LINUX, MUSL, ".cpython-312-x86_64-linux-musl.so"],
    [cpython(10), LINUX, MUSL, ".cpython-310-x86_64-linux-gnu.so"],
    [cpython(12), LINUX, "i686-unknown-linux-gnu", ".cpython-312-i386-linux-gnu.so"],
    [cpython(12), LINUX, "armv7-unknown-linux-gnueabihf", ".cpython-312-arm-linux-gnueabihf.so"],
    [cpython(12), LINUX, "powerpc64le-unknown-linux-gnu", ".cpython-312-powerpc64le-linux-gnu.so"],
    [cpython(13, "t"), LINUX, MAC, ".cpython-313t-darwin.so"],
    [cpython(13, "t"), LINUX, WINDOWS, ".cp313t-win_amd64.pyd"],
    [PYPY, LINUX, LINUX_ARM, ".pypy311-pp73-aarch64-linux-gnu.so"],
    [PYPY, LINUX, WINDOWS, ".pypy311-pp73-win_amd64.pyd"],
    [MAC_PYTHON, MAC, MAC_INTEL, ".cpython-312-darwin.so"],
    [WINDOWS_PYTHON, WINDOWS, undefined, ".cp312-win_amd64.pyd"],
    [WINDOWS_PYTHON, WINDOWS, "aarch64-pc-windows-msvc", ".cp312-win_arm64.pyd"],
  ];
  for (const [interpreter, host, requested, expected] of cases) {
    t.is(extensionSuffix(chooseAbi(interpreter, []), on(host, { requested })), expected);
  }
  const bsd = on(LINUX, { requested: "x86_64-unknown-freebsd" });
  t.throws(() => extensionSuffix(chooseAbi(cpython(), []), bsd), { message: /is not known/ });
});

test("stable-ABI modules, libraries and executables are named by the system", (t) => {
  const names = (target) => [
    extensionSuffix({ kind: "abi3", minor: 9 }, target),
    extensionSuffix({ kind: "abi3t", minor: 15 }, target),
    sharedLibraryName("x", target),
    executableSuffix(target),
  ];
  t.deepEqual(names(on(LINUX)), [".abi3.so", ".abi3t.so", "libx.so", ""]);
  t.deepEqual(names(on(MAC)), [".abi3.so", ".abi3t.so", "libx.dylib", ""]);
  t.deepEqual(names(on(WINDOWS)), [".pyd", ".pyd", "x.dll", ".exe"]);
});

test("the macOS tag follows the deployment target, and packaging knows each", (t) => {
  const deploy = (version) => ({ MACOSX_DEPLOYMENT_TARGET: version });
  const universal = "universal2-apple-darwin";
  const cases = [
    [platforms(MAC), "macosx_11_0_arm64"],
    [platforms(MAC_INTEL), "macosx_10_12_x86_64"],
    [platforms(MAC_INTEL, undefined, deploy("10.9")), "macosx_10_12_x86_64"],
    [platforms(MAC_INTEL, undefined, deploy("10.15.4")), "macosx_10_15_x86_64"],
    [platforms(MAC, undefined, deploy("10.15")), "macosx_11_0_arm64"],
    [platforms(MAC, undefined, deploy("13.3")), "macosx_13_0_arm64"],
    [platforms(MAC, undefined, deploy("26")), "macosx_26_0_arm64"],
    [platforms(MAC, undefined, {}, { [MAC]: "12.0" }), "macosx_12_0_arm64"],
    [platforms(MAC, undefined, deploy("14.0"), { [MAC]: "12.0" }), "macosx_14_0_arm64"],
    [platforms(MAC, MAC, { _PYTHON_HOST_PLATFORM: "macosx-12.0-arm64" }), "macosx_12_0_arm64"],
    [platforms(MAC, universal), "macosx_10_12_x86_64 macosx_11_0_arm64 macosx_10_12_universal2"],
  ];
  const known = python(
    'from packaging.tags import mac_platforms as m\nreturn [*m((26, 0), "arm64"), *m((26, 0), "x86_64")]',
  );
  for (const [found, expected] of cases) {
    t.is(found.join(" "), expected);
    t.true(found.every((tag) => known.includes(tag)));
  }
  t.throws(() => platforms(MAC, undefined, deploy("latest")), { message: /deployment target/ });
});

test("other platforms' tags", (t) => {
  const cases = [
    [WINDOWS, {}, "win_amd64"],
    ["i686-pc-windows-msvc", {}, "win32"],
    ["aarch64-pc-windows-msvc", {}, "win_arm64"],
    ["aarch64-apple-ios-sim", {}, "ios_13_0_arm64_iphonesimulator"],
    ["aarch64-linux-android", { ANDROID_API_LEVEL: "24" }, "android_24_arm64_v8a"],
    ["wasm32-unknown-emscripten", { PYODIDE_ABI_VERSION: "2025_0" }, "pyemscripten_2025_0_wasm32"],
    [
      "x86_64-unknown-freebsd",
      { _PYTHON_HOST_PLATFORM: "freebsd-14.1-RELEASE-amd64" },
      "freebsd_14_1_release_amd64",
    ],
  ];
  for (const [requested, environment, expected] of cases) {
    t.deepEqual(platforms(LINUX, requested, environment), [expected]);
  }
  t.regex(t.throws(() => platforms(LINUX, "aarch64-linux-android")).help, /ANDROID_API_LEVEL/);
});
