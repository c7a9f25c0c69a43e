import { formatVersion, requireVersion, type Version } from "../../core/sdk.ts";
import { type Revision, type SchemeContext, timestamp } from "./revision.ts";

const DATE_VERSION = /^v?(\d{2}|\d{4})(?:\.\d{1,2}){2}(?:\.\d+)?$/i;

/** `YY.M.D.patch` of the commit's day, with the year as long as the tag has it. */
export function calverByDate(revision: Revision, context: SchemeContext): Version {
  const { tag, branch, distance } = revision;
  if (branch?.startsWith("release-")) {
    const named = context.versionIn(branch.slice(branch.lastIndexOf("-") + 1));
    if (named !== undefined && DATE_VERSION.test(named)) return requireVersion(named);
  }
  const tagYear = DATE_VERSION.exec(formatVersion(tag))?.[1];
  const stamp = timestamp(revision.date ?? context.now());
  const year = stamp.slice(tagYear?.length === 4 ? 0 : 2, 4);
  const day = [year, stamp.slice(4, 6), stamp.slice(6, 8)].map(BigInt);
  const isSameDay = tagYear !== undefined && day.every((part, at) => part === tag.release[at]);
  const patch = isSameDay ? (tag.release[3] ?? 0n) + 1n : 0n;
  return { epoch: 0n, release: [...day, patch], dev: BigInt(distance) };
}
