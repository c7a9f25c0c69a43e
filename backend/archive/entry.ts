import { readFileSync } from "node:fs";
import type { Environment } from "../../core/resolve/provider.ts";
import { sourceDateEpoch } from "../../core/standards/source-date.ts";

/** 2020-01-01. Not 1980, which is 1979 in some time zones, where tools then fail to zip a file. */
const DEFAULT_SECONDS = 1_577_836_800;

/** The time that every entry of an archive gets, in seconds since 1970. */
export function archiveTime(environment: Environment): number {
  return sourceDateEpoch(environment) ?? DEFAULT_SECONDS;
}

/** One regular file of an archive. */
export interface Entry {
  /** Relative and `/`-separated. */
  readonly path: string;
  /** A file on disk, by absolute path, or the bytes themselves. */
  readonly content: { readonly file: string } | { readonly data: Uint8Array | string };
  /** By default a file on disk keeps its executable bit, and other content has none. */
  readonly executable?: boolean | undefined;
}

/** All of it at once, so only for what is known to be small. */
export function readContent(content: Entry["content"]): Buffer {
  return "file" in content ? readFileSync(content.file) : Buffer.from(content.data);
}
