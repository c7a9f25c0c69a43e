import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildRequest } from "../request.ts";
import { type Binary, type BinaryCheck, checkElf, checkMachO, checkPe } from "./check-binary.ts";
import { auditLinux, type LinuxAudit } from "./linux/audit.ts";
import { type Compatibility, parseCompatibility } from "./linux/compatibility.ts";
import { readElf } from "./linux/elf.ts";
import { policyTags } from "./linux/policy.ts";
import type { WheelElf } from "./linux/violations.ts";
import { basePlatforms } from "./platform-tags.ts";
import { type Audited, repairToolOf } from "./repair.ts";

export interface AuditRequest extends BinaryCheck, LinuxAudit {
  readonly binaries: readonly Binary[];
  /** The rest of the wheel. The tag must be true of any ELF files among them too. */
  readonly entries?: readonly Entry[] | undefined;
  /** From pyproject.toml. As with maturin, a frontend's build does not heed it. */
  readonly compatibility?: readonly string[] | undefined;
  /** From `--compatibility`, build-args or `-C compatibility`. */
  readonly compatibilityFlags?: readonly string[] | undefined;
  readonly caller: BuildRequest["caller"];
}

export type { Audited, Binary };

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
  const built = request.binaries.map((binary) => ({
    path: binary.path,
    elf: checkElf(binary, request),
  }));
  if (isOff) return { platforms: basePlatforms(request) };
  return auditLinux(request, policies, [...built, ...readShipped(request)]);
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
  const check = { macos: checkMachO, ios: checkMachO, windows: checkPe, android: checkElf }[
    target.os
  ];
  if (auditwheel !== "skip") for (const binary of request.binaries) check?.(binary, request);
  const tool = repairToolOf(target);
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
