import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { legacyPolicy, manylinux, type Policy } from "./policy.ts";

/** The values of `compatibility`. With neither `isOff` nor a policy, the audit chooses. */
export interface Compatibility {
  /** `linux` or `off`: promise nothing. */
  readonly isOff: boolean;
  /** `pypi`: refuse a tag that PyPI would refuse. */
  readonly needsPypi: boolean;
  readonly policies: readonly Policy[];
}

export function parseCompatibility(values: readonly string[]): Compatibility {
  const names = values.map((value) => value.toLowerCase());
  const isOff = names.some((name) => name === "off" || name === "linux");
  const policies = names.filter((name) => !/^(off|linux|pypi)$/.test(name)).map(parsePolicy);
  if (isOff && policies.length > 0) {
    throw new DynametaError("the compatibility `linux` cannot be combined with a portable tag", {
      help: "keep one of them",
    });
  }
  return { isOff, needsPypi: names.includes("pypi"), policies };
}

function parsePolicy(name: string): Policy {
  const musl = /^musllinux_1_(\d{1,3})$/.exec(name);
  if (musl) return { family: "musllinux", major: 1, minor: Number(musl[1]) };
  const glibc = /^(?:manylinux_)?2_(\d{1,3})$/.exec(name);
  if (glibc) return manylinux(Number(glibc[1]));
  const legacy = legacyPolicy(name) ?? legacyPolicy(`manylinux${name}`);
  if (legacy) return legacy;
  throw new DynametaError(`unknown compatibility ${quote(name)}`, {
    help: "use `pypi`, `linux`, or a tag without its processor, such as `manylinux_2_28`, `manylinux2014` or `musllinux_1_2`",
  });
}
