/** The version that the library dunamai writes for a position in history. */

import { DynametaError, type ProviderContext, quote } from "../../core/sdk.ts";
import { timestamp } from "../../providers/git/revision.ts";
import { formatPython } from "../../static-python/patterns/format.ts";
import { versionPatternSource } from "../shared/version-pattern.ts";
import type { Position } from "./history.ts";
import type { DunamaiSettings } from "./settings.ts";

/** The plugins' `from-file`, which takes the place of git. */
export async function versionFromFile(
  context: ProviderContext<unknown>,
  { "from-file": file }: DunamaiSettings,
): Promise<unknown> {
  if (file === undefined) return undefined;
  const { source: path, pattern } = file;
  if (!(await context.exists(path))) {
    throw context.error(`${quote(path)} does not exist`, { help: "correct `from-file.source`" });
  }
  if (pattern === undefined) return (await context.readText(path)).trim();
  return context.resolveSource(
    versionPatternSource("from-file", { path, pattern, group: 1 }, context.location),
  );
}

export function serialize(given: Position, settings: DunamaiSettings): string {
  const position = bumped(given, settings);
  const commit = (settings["commit-prefix"] ?? "") + position.commit;
  if (settings.format !== undefined) {
    return formatPython(settings.format, { named: { ...fieldsOf(position, settings), commit } });
  }
  const local = [
    settings["tagged-metadata"] && position.taggedMetadata,
    (settings.metadata || position.distance > 0) && commit,
    settings.dirty && position.dirty && "dirty",
  ].filter((part) => part && settings.metadata !== false);
  const main = (settings.style === "semver" ? semver : pep440)(position, position !== given);
  return local.length > 0 ? `${main}+${local.join(".")}` : main;
}

/** What a `format` may name. */
export function fieldsOf(position: Position, settings: DunamaiSettings): Record<string, unknown> {
  const { base, distance, commit, branch } = position;
  const [major = "0", minor = "0", patch = "0"] = base.split(".");
  return {
    ...{ base, major, minor, patch, distance, commit, branch },
    epoch: position.epoch ?? "",
    stage: position.stage ?? "",
    revision: position.revision ?? "",
    tagged_metadata: position.taggedMetadata ?? "",
    dirty: position.dirty ? "dirty" : "clean",
    branch_escaped: branch.replace(/[^a-zA-Z0-9]/g, () => settings["escape-with"] ?? ""),
    timestamp: timestamp(position.date),
  };
}

/** With `bump`, commits after a tag belong to the next version. Otherwise `position` itself. */
export function bumped(position: Position, { bump = false }: DunamaiSettings): Position {
  const { enable, index = -1 } = typeof bump === "boolean" ? { enable: bump } : bump;
  if (!enable || position.distance === 0n) return position;
  if (position.stage !== undefined)
    return { ...position, revision: (position.revision ?? 1n) + 1n };
  const parts = position.base.split(".");
  const place = index < 0 ? parts.length + index : index;
  if (parts[place] === undefined || !parts.every((part) => /^\d+$/.test(part))) {
    throw new DynametaError(`${quote(position.base)} has no number at index ${index} to bump`, {
      help: "correct `bump`, or tag a release with more parts",
    });
  }
  const next = parts.map((part, at) => (at > place ? 0n : BigInt(part) + (at === place ? 1n : 0n)));
  return { ...position, base: next.join(".") };
}

function pep440({ epoch, base, stage, revision, distance }: Position, isBumped: boolean): string {
  const pre = stage === undefined || /^(post|dev)$/.test(stage) ? "" : `${stage}${revision ?? 0}`;
  let post = stage === "post" ? revision : undefined;
  let dev = stage === "dev" ? revision : undefined;
  if (distance > 0) {
    if (isBumped || post !== undefined || dev !== undefined) dev = (dev ?? 0n) + distance;
    else [post, dev] = [distance, 0n];
  }
  const part = (label: string, number?: bigint) => (number === undefined ? "" : label + number);
  return `${epoch ? `${epoch}!` : ""}${base}${pre}${part(".post", post)}${part(".dev", dev)}`;
}

function semver({ base, stage, revision, distance }: Position, isBumped: boolean): string {
  const counted = distance > 0 ? [isBumped ? "pre" : "post", distance] : [];
  const pre = [stage, revision, ...counted].filter((part) => part !== undefined);
  return pre.length > 0 ? `${base}-${pre.join(".")}` : base;
}
