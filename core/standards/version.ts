/**
 * Versions (PEP 440). The traps: numbers have no upper bound, so they are bigints; `1.0-1` is a
 * post-release; `1.0.dev1` sorts before `1.0a1`; and a local part has numbers to normalise too.
 */

import { DynametaError, quote } from "../diagnostics/diagnostic.ts";

export interface Version {
  readonly epoch: bigint;
  readonly release: readonly bigint[];
  readonly pre?: { readonly letter: "a" | "b" | "rc"; readonly number: bigint } | undefined;
  readonly post?: bigint | undefined;
  readonly dev?: bigint | undefined;
  /** Normalised, without the `+`. */
  readonly local?: string | undefined;
}

/** Its groups are numbered like those of `VERSION`. */
const PLAIN_VERSION = /^v?(?:(\d+)!)?(\d+(?:\.\d+)*)$/;
const VERSION =
  /^v?(?:(\d+)!)?(\d+(?:\.\d+)*)(?:[-_.]?(alpha|a|beta|b|preview|pre|c|rc)[-_.]?(\d*))?(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?(?:[-_.]?dev[-_.]?(\d*))?(?:\+([a-z\d]+(?:[-_.][a-z\d]+)*))?$/i;

/** Python refuses to convert longer numbers, so no installer could read such a version. */
const LONGEST_VERSION = 4300;

export function parseVersion(text: string): Version | undefined {
  const trimmed = text.trim();
  if (trimmed.length > LONGEST_VERSION) return undefined;
  // Most versions are plain, and the whole pattern takes long to compile.
  const match = PLAIN_VERSION.exec(trimmed) ?? VERSION.exec(trimmed);
  if (match === null) return undefined;
  const [, epoch = "0", release = "", preLabel, preNumber = "", barePost, post, dev, local] = match;
  return {
    epoch: BigInt(epoch),
    release: release.split(".").map(BigInt),
    pre: preLabel ? { letter: preLetter(preLabel), number: BigInt(preNumber) } : undefined,
    post: optionalNumber(barePost ?? post),
    dev: optionalNumber(dev),
    local: local
      ?.toLowerCase()
      .split(/[-_.]/)
      .map((segment) => (isNumeric(segment) ? BigInt(segment) : segment))
      .join("."),
  };
}

export function formatVersion({ epoch, release, pre, post, dev, local }: Version): string {
  return [
    epoch === 0n ? "" : `${epoch}!`,
    release.join("."),
    pre === undefined ? "" : `${pre.letter}${pre.number}`,
    post === undefined ? "" : `.post${post}`,
    dev === undefined ? "" : `.dev${dev}`,
    local === undefined ? "" : `+${local}`,
  ].join("");
}

/** `parseVersion`, with an error for text that is no version. */
export function requireVersion(text: string): Version {
  const version = parseVersion(text);
  if (version !== undefined) return version;
  const unquoted = /^\s*(["'])(.*)\1\s*$/.exec(text)?.[2];
  throw new DynametaError(`${quote(text)} is not a valid version`, {
    help:
      unquoted !== undefined && parseVersion(unquoted) !== undefined
        ? "remove the quotes around it"
        : "write a PEP 440 version, such as `1.4.2`, `2.0rc1`, `2.0.dev3` or `1.0+local.7`",
  });
}

export function normalizeVersion(text: string): string {
  return formatVersion(requireVersion(text));
}

/** Negative if `a` is the earlier, zero if they are equal, positive if `b` is. */
export function compareVersions(a: Version, b: Version): number {
  return (
    compare(a.epoch, b.epoch) ||
    compareReleases(a.release, b.release) ||
    compare(phase(a), phase(b)) ||
    compare(a.pre?.number ?? 0n, b.pre?.number ?? 0n) ||
    compare(a.post ?? -1n, b.post ?? -1n) ||
    compare(a.dev ?? Number.POSITIVE_INFINITY, b.dev ?? Number.POSITIVE_INFINITY) ||
    compareLocals(a.local?.split(".") ?? [], b.local?.split(".") ?? [])
  );
}

function preLetter(label: string): "a" | "b" | "rc" {
  const initial = label.charAt(0).toLowerCase();
  return initial === "a" || initial === "b" ? initial : "rc";
}

/** A label with no number, as in `1.0.dev`, has the number 0: `BigInt("")` gives that. */
function optionalNumber(digits: string | undefined): bigint | undefined {
  return digits === undefined ? undefined : BigInt(digits);
}

function isNumeric(segment: string): boolean {
  return /^\d+$/.test(segment);
}

function compare<T extends bigint | number | string>(a: T, b: T): number {
  return Number(a > b) - Number(a < b);
}

function compareReleases(a: readonly bigint[], b: readonly bigint[]): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const order = compare(a[index] ?? 0n, b[index] ?? 0n);
    if (order !== 0) return order;
  }
  return 0;
}

function phase({ pre, post, dev }: Version): number {
  if (pre !== undefined) return { a: 1, b: 2, rc: 3 }[pre.letter];
  return post === undefined && dev !== undefined ? 0 : 4;
}

function compareLocals(a: readonly string[], b: readonly string[]): number {
  for (const [index, ours] of a.entries()) {
    const theirs = b[index];
    if (theirs === undefined) break;
    const order =
      compare(Number(isNumeric(ours)), Number(isNumeric(theirs))) ||
      (isNumeric(ours) ? compare(BigInt(ours), BigInt(theirs)) : compare(ours, theirs));
    if (order !== 0) return order;
  }
  return compare(a.length, b.length);
}
