import { DynametaError, type Warn } from "../../../core/diagnostics/diagnostic.ts";
import type { Audited } from "../repair.ts";
import type { Target } from "../target.ts";
import { isDefinedFor, manylinuxPolicies, type Policy, policyName, policyTags } from "./policy.ts";
import { isLibpython, outsideLibraries, violations, type WheelElf } from "./violations.ts";

/** Rust's standard library needs musl 1.2. A static program needs no musl at all. */
const MUSL_DYNAMIC: Policy = { family: "musllinux", major: 1, minor: 2 };
const MUSL_STATIC: Policy = { family: "musllinux", major: 1, minor: 1 };

export interface LinuxAudit {
  readonly target: Target;
  /** What to do about libraries from outside the wheel. By default Linux repairs. */
  readonly auditwheel?: "repair" | "check" | "warn" | "skip" | undefined;
  readonly warn: Warn;
}

/** The portable tags that are true of `binaries`: the `requested`, or else the most compatible. */
export function auditLinux(
  request: LinuxAudit,
  requested: readonly Policy[],
  binaries: readonly WheelElf[],
): Audited {
  const { target, warn, auditwheel = "repair" } = request;
  const unportable = [`linux_${target.arch}`];
  refuseLinkedExtensions(binaries);
  for (const policy of requested) checkRequested(policy, target, binaries);
  const policies = requested.length > 0 ? requested : choosePolicies(request, binaries);
  const [policy] = policies;
  if (policy === undefined) return { platforms: unportable };
  const platforms = policies.flatMap((each) => policyTags(each, target.arch));
  const libraries = [...new Set(policies.flatMap((each) => outsideLibraries(each, binaries)))];
  if (libraries.length === 0) return { platforms };

  if (auditwheel === "repair") {
    const platform = requested.length > 0 ? `${policyName(policy)}_${target.arch}` : undefined;
    return { platforms: unportable, repair: { tool: "auditwheel", libraries, platform } };
  }
  const message = `the wheel needs libraries that ${policyName(policy)} does not provide: ${libraries.join(", ")}`;
  const help = 'link them statically, or let `auditwheel = "repair"` copy them into the wheel';
  if (auditwheel === "check") throw new DynametaError(message, { help });
  warn(message, { help });
  return { platforms: requested.length > 0 ? platforms : unportable };
}

function refuseLinkedExtensions(binaries: readonly WheelElf[]): void {
  for (const { path, elf } of binaries) {
    const library = elf.libraries.find(isLibpython);
    if (library === undefined || elf.moduleInitializers.length === 0) continue;
    throw new DynametaError(`${path} links ${library}, which a portable extension must not`, {
      help: "before PyO3 0.26, turn on its feature `extension-module`; otherwise look for a build script that links Python",
    });
  }
}

function checkRequested(policy: Policy, target: Target, binaries: readonly WheelElf[]): void {
  const name = policyName(policy);
  const best = mostCompatible(target, binaries)[0];
  const instead = `ask for ${best ? policyName(best) : "`linux`"}`;
  if (!isDefinedFor(policy, target.arch)) {
    throw new DynametaError(`there is no ${name} for ${target.arch}`, { help: instead });
  }
  const reasons = violations(policy, target.arch, binaries);
  if (reasons.length === 0) return;
  const place = policy.family === "manylinux" ? `in a ${name} container` : "for a musl target";
  throw new DynametaError(`the wheel cannot be tagged ${name}: ${reasons[0]}`, {
    notes: shortened(reasons.slice(1)),
    help: `build ${place}, or ${instead}`,
  });
}

function choosePolicies({ target, warn }: LinuxAudit, binaries: readonly WheelElf[]): Policy[] {
  const policies = mostCompatible(target, binaries);
  // PyPI takes these two as they are, for the Raspberry Pi.
  if (policies.length > 0 || /^armv[67]l$/.test(target.arch)) return policies;
  const newest = candidates(target, binaries).at(-1);
  warn(`no portable tag is true of the wheel, so it is tagged linux_${target.arch}`, {
    notes: newest ? shortened(violations(newest, target.arch, binaries)) : [],
    help: "PyPI refuses this tag; `--compatibility linux` asks for it without this warning",
  });
  return [];
}

function mostCompatible(target: Target, binaries: readonly WheelElf[]): Policy[] {
  const possible = candidates(target, binaries).filter(
    (policy) => violations(policy, target.arch, binaries).length === 0,
  );
  // A newer tag that provides a library is better than an older one that needs a copy of it.
  const counts = possible.map((policy) => outsideLibraries(policy, binaries).length);
  const best = possible[counts.indexOf(Math.min(...counts))];
  if (best === undefined) return [];
  const isStatic = binaries.every(({ elf }) => elf.libraries.length === 0 && !elf.isProgram);
  if (target.libc !== "musl" || !isStatic) return [best];
  return [...manylinuxPolicies(target.arch).slice(0, 1), MUSL_STATIC];
}

function candidates({ arch, libc }: Target, binaries: readonly WheelElf[]): Policy[] {
  if (libc === undefined || binaries.some(({ elf }) => elf.arch === undefined)) return [];
  if (libc === "musl") return isDefinedFor(MUSL_DYNAMIC, arch) ? [MUSL_DYNAMIC] : [];
  const newestGlibc = binaries
    .flatMap(({ elf }) => elf.versions)
    .map(({ version }) => Number(/^GLIBC_2\.(\d{1,3})\b/.exec(version)?.[1] ?? 0))
    .reduce((a, b) => Math.max(a, b), 0);
  return manylinuxPolicies(arch, newestGlibc);
}

function shortened(notes: readonly string[]): readonly string[] {
  return notes.length > 8 ? [...notes.slice(0, 7), `and ${notes.length - 7} more`] : notes;
}
