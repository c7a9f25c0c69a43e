import {
  type Environment,
  type ProjectReader,
  sourceDateEpoch,
  type Version,
} from "../../core/sdk.ts";

/** Where a tree stands in its history: all that a scheme turns into a version. */
export interface Revision {
  readonly tag: Version;
  /** Commits since the tag. */
  readonly distance: number;
  readonly dirty: boolean;
  /** `g` and the commit's id. */
  readonly node?: string | undefined;
  readonly branch?: string | undefined;
  /** When it was committed. */
  readonly date?: Date | undefined;
}

export interface SchemeContext {
  readonly project: ProjectReader;
  /** The time of the build. */
  now(): Date;
  /** The version text in a name, as it would be read from a tag. Branches can name a release. */
  versionIn(name: string): string | undefined;
  /** Whether commits after `1.0.dev2` count on from there. setuptools-scm refuses such a tag. */
  readonly continuesDevTags: boolean;
}

/** `SOURCE_DATE_EPOCH`, or the clock's time. */
export function buildTime(environment: Environment): Date {
  const seconds = sourceDateEpoch(environment);
  return seconds === undefined ? new Date() : new Date(seconds * 1000);
}

/** `YYYYMMDDhhmmss`, in UTC. */
export function timestamp(date: Date): string {
  return date.toISOString().slice(0, 19).replace(/\D/g, "");
}
