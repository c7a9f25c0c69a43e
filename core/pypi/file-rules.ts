/** What PyPI refuses in the name of an sdist or a wheel. */

import { quote } from "../diagnostics/diagnostic.ts";
import type { ProjectTable } from "../project/fields.ts";
import { archiveName } from "../standards/names.ts";
import { compareVersions, parseVersion, requireVersion } from "../standards/version.ts";

const LINUX_ARCHITECTURES = "x86_64|i686|aarch64|armv7l|ppc64le|s390x|riscv64";
const MACOS_ARCHITECTURES = "ppc|ppc64|i386|x86_64|arm64|intel|fat|fat3|fat64|universal|universal2";

const PLATFORMS = [
  "any|win32|win_(arm64|amd64|ia64)|linux_armv[67]l",
  "manylinux(1|2010)_(x86_64|i686)",
  "manylinux2014_(x86_64|i686|aarch64|armv7l|ppc64|ppc64le|s390x)",
  `manylinux_\\d+_\\d+_(${LINUX_ARCHITECTURES}|ppc64)`,
  `musllinux_\\d+_\\d+_(${LINUX_ARCHITECTURES})`,
  `macosx_(10_\\d+|(1[1-5]|26)_0)_(${MACOS_ARCHITECTURES})`,
  "ios_\\d+_\\d+_(arm64|x86_64)_iphone(os|simulator)",
  "android_\\d+_(armeabi_v7a|arm64_v8a|x86|x86_64)",
  "pyemscripten_\\d+_\\d+_wasm32",
];

const WHEEL_NAME = /^([^-]+)-([^-]+)(?:-\d[^-]*)?-[^-]+-[^-]+-([^-]+)\.whl$/;

export interface FileRefusal {
  /** Completes "PyPI refuses". */
  readonly what: string;
  readonly help: string;
}

export function* findNameRefusals(
  fileName: string,
  { name, version }: ProjectTable,
): Iterable<FileRefusal> {
  const stem = `${archiveName(name)}-${version}`;
  const what = `the file name ${quote(fileName)}`;
  if (!/\.whl$/i.test(fileName)) {
    const help = `an sdist of this release must be ${quote(`${stem}.tar.gz`)}`;
    if (fileName !== `${stem}.tar.gz`) yield { what, help };
    return;
  }
  const [, givenName, givenVersion = "", platforms] = WHEEL_NAME.exec(fileName) ?? [];
  const given = parseVersion(givenVersion);
  const isSameVersion = given && compareVersions(given, requireVersion(version)) === 0;
  if (givenName !== archiveName(name) || !isSameVersion) {
    yield {
      what,
      help: `a wheel of this release must be ${quote(`${stem}-PYTHON-ABI-PLATFORM.whl`)}`,
    };
  }
  const accepted = new RegExp(`^(${PLATFORMS.join("|")})$`);
  for (const platform of platforms?.toLowerCase().split(".") ?? []) {
    if (accepted.test(platform)) continue;
    const help = platform.startsWith("linux_")
      ? "build a manylinux or musllinux wheel, as `dynameta build --compatibility manylinux_2_17` does"
      : "build for a platform that PyPI knows; from macOS 11 on, a tag's minor version must be 0";
    yield { what: `the platform tag ${quote(platform)}`, help };
  }
}
