import * as v from "valibot";

const text = v.optional(v.string());
const globs = v.optional(v.array(v.string()), []);
const basic = v.optional(v.literal("basic"));

/** A step is a table, or only the name of its method. */
function step<Entries extends v.ObjectEntries>(entries: Entries) {
  return v.pipe(
    v.optional(v.unknown(), {}),
    v.transform((given) => (typeof given === "string" ? { method: given } : given)),
    v.strictObject(entries),
  );
}

/** The built-in methods of each step. A method of the project's own is Python code. */
export const schema = v.strictObject({
  "default-version": text,
  vcs: step({
    method: v.optional(v.picklist(["git", "git-archive"])),
    match: globs,
    exclude: globs,
    "default-tag": text,
    "describe-subst": text,
  }),
  tag2version: step({
    method: basic,
    rmprefix: v.optional(v.string(), ""),
    rmsuffix: v.optional(v.string(), ""),
    regex: text,
    "require-match": v.optional(v.boolean()),
  }),
  "next-version": step({
    method: v.optional(
      v.picklist(["minor", "minor-release", "smallest", "smallest-release", "null"]),
      "minor",
    ),
  }),
  format: step({
    method: basic,
    distance: v.optional(v.string(), "{version}.post{distance}+{vcs}{rev}"),
    dirty: v.optional(v.string(), "{version}+d{build_date:%Y%m%d}"),
    "distance-dirty": v.optional(
      v.string(),
      "{version}.post{distance}+{vcs}{rev}.d{build_date:%Y%m%d}",
    ),
  }),
  // These shape files, and not the version.
  write: v.optional(v.object({ file: text, template: text })),
  onbuild: v.optional(v.object({ "source-file": text })),
  "template-fields": v.optional(v.unknown()),
});

export type Settings = v.InferOutput<typeof schema>;
