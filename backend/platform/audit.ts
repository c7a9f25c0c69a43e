import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildRequest } from "../request.ts";
import { auditLinux, type LinuxAudit } from "./linux/audit.ts";
import { type Compatibility, parseCompatibility } from "./linux/compatibility.ts";
import { type Elf, readElf } from "./linux/elf.ts";
import { policyTags } from "./linux/policy.ts";
import type { WheelElf } from "./linux/violations.ts";
import { basePlatforms, type PlatformChoice } from "./platform-tags.ts";
import type { Audited } from "./repair.ts";

/** A file that cargo built. */
export interface Binary {
  /** Its path in the wheel, and on disk. */
  readonly path: string;
  readonly file: string;
  /** For an extension module, its name. */
  readonly module?: string | undefined;
}

export interface AuditRequest extends PlatformChoice, LinuxAudit {
  readonly binaries: readonly Binary[];
  /** The rest of the wheel. The tag must be true of any ELF files among them too. */
  readonly entries?: readonly Entry[] | undefined;
  /** From pyproject.toml. As with maturin, a frontend's build does not heed it. */
  readonly compatibility?: readonly string[] | undefined;
  /** From `--compatibility`, build-args or `-C compatibility`. */
  readonly compatibilityFlags?: readonly string[] | undefined;
  readonly caller: BuildRequest["caller"];
  readonly editable: boolean;
}

export type { Audited };

/** Decides a wheel's platform tags from the target and from what was really built. */
export function auditBinaries(request: AuditRequest): Audited {
  const compatibility = compatibilityOf(request);
  const audited =
    request.target.os === "linux" ? auditOnLinux(request, compatibility) : auditElsewhere(request);
  if (compatibility.needsPypi && audited.repair?.tool !== "auditwheel") {
    checkPypiAccepts(audited.platforms);
  }
  return audited;
}

function compatibilityOf(request: AuditRequest): Compatibility {
  const { compatibility = [], compatibilityFlags = [], environment } = request;
  if (request.editable) return parseCompatibility(["off"]);
  if (compatibilityFlags.length > 0) return parseCompatibility(compatibilityFlags);
  const forced = /^(linux|(many|musl)linux(_\d+_)?\d+)/.exec(
    environment._PYTHON_HOST_PLATFORM ?? "",
  );
  if (forced) return parseCompatibility([forced[0]]);
  return parseCompatibility(request.caller === "frontend" ? ["off"] : compatibility);
}

function auditOnLinux(request: AuditRequest, { isOff, policies }: Compatibility): Audited {
  const { target } = request;
  if (request.auditwheel === "skip") {
    const platforms = policies.flatMap((policy) => policyTags(policy, target.arch));
    return { platforms: platforms.length > 0 ? platforms : basePlatforms(request) };
  }
  const built = request.binaries.map((binary) => readBuilt(binary, request));
  if (isOff) return { platforms: basePlatforms(request) };
  return auditLinux(request, policies, [...built, ...readShipped(request)]);
}

function readBuilt({ path, file, module }: Binary, { target, warn }: AuditRequest): WheelElf {
  const elf = readElf(file);
  // ELF does not tell the 32-bit ARM generations apart.
  const expected = target.arch.replace(/^armv.*/, "armv7l");
  if (elf === undefined || (elf.arch ?? expected) !== expected) {
    throw new DynametaError(`cargo built ${path} for another platform than ${target.triple}`, {
      notes: [elf === undefined ? "it is not an ELF file" : `it is for ${elf.arch}`],
      help: "name the platform with `--target` or the variable CARGO_BUILD_TARGET",
    });
  }
  const name = module?.split(".").at(-1);
  if (name !== undefined && !canImport(name, elf)) {
    const found = elf.moduleInitializers.join(", ");
    warn(`Python will not be able to import ${path}: it has no function PyInit_${name}`, {
      notes: found === "" ? [] : [`it has ${found}`],
      help: `give the \`#[pymodule]\` the name ${quote(name)}, or change the module's name to match`,
    });
  }
  return { path, elf };
}

function canImport(name: string, { moduleInitializers }: Elf): boolean {
  // A name that is not ASCII is spelt in Punycode, after `U_`.
  if (/\P{ASCII}/u.test(name)) return moduleInitializers.length > 0;
  return moduleInitializers.some((each) => each.replace(/^[^_]*_/, "") === name);
}

/** Like auditwheel, this takes files for other processors to be data. */
function readShipped({ entries = [], binaries, target, warn }: AuditRequest): WheelElf[] {
  const built = new Set(binaries.map(({ path }) => path));
  return entries.flatMap(({ path, content }) => {
    if (!("file" in content) || built.has(path) || /\.pyi?$/.test(path)) return [];
    try {
      const elf = readElf(content.file);
      return elf?.arch === target.arch ? [{ path, elf }] : [];
    } catch (error) {
      if (!(error instanceof DynametaError)) throw error;
      warn(`the platform tag does not take ${path} into account`, {
        notes: [error.message],
        help: "if the package loads this file, build it again; if not, exclude it",
      });
      return [];
    }
  });
}

function auditElsewhere(request: AuditRequest): Audited {
  const { auditwheel, target, editable } = request;
  const platforms = basePlatforms(request);
  const tool = ({ macos: "delocate-wheel", windows: "delvewheel" } as const)[target.os];
  if (editable || auditwheel === undefined || auditwheel === "skip") return { platforms };
  if (auditwheel === "repair" && tool) return { platforms, repair: { tool, libraries: [] } };
  request.warn(`\`auditwheel = "${auditwheel}"\` has no effect on ${target.triple}`, {
    help: tool ? `use \`repair\`, which runs ${tool}` : "only Linux wheels are checked",
  });
  return { platforms };
}

const PYPI_PLATFORMS = [
  /^(win32|win_amd64|win_arm64|linux_armv[67]l)$/,
  /^manylinux[\d_]+_(x86_64|i686|aarch64|armv7l|ppc64|ppc64le|s390x|riscv64)$/,
  /^musllinux[\d_]+_(x86_64|i686|aarch64|armv7l|ppc64le|s390x|riscv64)$/,
  /^(macosx|ios|android|pyemscripten)_\d/,
];

function checkPypiAccepts(platforms: readonly string[]): void {
  const refused = platforms.find((tag) => !PYPI_PLATFORMS.some((pattern) => pattern.test(tag)));
  if (refused === undefined) return;
  throw new DynametaError(`PyPI does not accept wheels tagged ${refused}`, {
    help: "to build one for use elsewhere, remove the compatibility `pypi`",
  });
}
