import { join } from "node:path";
import { readTextFile, statIfExists } from "../../core/sdk.ts";
import { type Description, parseDescription } from "./description.ts";

export const ARCHIVAL_FILE = ".git_archival.txt";

/** What `git archive` wrote into `.git_archival.txt`. */
export interface Archival {
  readonly file: string;
  readonly commit: string | undefined;
  readonly date: Date | undefined;
  readonly description: Description | undefined;
  /** The tags of the archived commit itself. */
  readonly tags: readonly string[];
}

/** `undefined` if `directory` has no such file, or one that still holds its placeholders. */
export function readArchival(directory: string): Archival | undefined {
  const file = join(directory, ARCHIVAL_FILE);
  if (!statIfExists(file)?.isFile()) return undefined;
  const values = new Map<string, string>();
  for (const [, key = "", value = ""] of readTextFile(file).matchAll(/^([\w-]+): (.*)$/gm)) {
    // Git before 2.32 leaves `%(describe)` as it is.
    if (!/\$Format|%\(describe/i.test(value) && value.trim() !== "") values.set(key, value.trim());
  }
  if (values.size === 0) return undefined;
  const described = values.get("describe-name");
  const date = new Date(values.get("node-date") ?? Number.NaN);
  return {
    file,
    commit: values.get("node"),
    date: Number.isNaN(date.getTime()) ? undefined : date,
    description: described === undefined ? undefined : parseDescription(described),
    tags: values.get("ref-names")?.match(/(?<=\btag: )[^,)\s]+/g) ?? [],
  };
}
