import * as v from "valibot";

const text = v.optional(v.string());
const flag = v.optional(v.boolean());

/** The keys that poetry-dynamic-versioning and uv-dynamic-versioning share, as far as we read them. */
export const DUNAMAI_KEYS = {
  vcs: v.optional(v.picklist(["any", "git"])),
  style: v.optional(v.picklist(["pep440", "semver"])),
  pattern: text,
  "pattern-prefix": text,
  "latest-tag": flag,
  strict: flag,
  format: text,
  bump: v.optional(
    v.union([v.boolean(), v.strictObject({ enable: flag, index: v.optional(v.number()) })]),
  ),
  metadata: flag,
  "tagged-metadata": flag,
  dirty: flag,
  "ignore-untracked": flag,
  "full-commit": flag,
  "commit-length": v.optional(v.number()),
  "commit-prefix": text,
  "escape-with": text,
  "from-file": v.optional(v.strictObject({ source: v.string(), pattern: text })),
};

export type DunamaiSettings = v.InferOutput<v.ObjectSchema<typeof DUNAMAI_KEYS, undefined>>;
