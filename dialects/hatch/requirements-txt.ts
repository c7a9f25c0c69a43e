import * as v from "valibot";
import { type DialectContext, type KeyPath, type Rule, Source } from "../../core/sdk.ts";
import { readTable } from "../shared/computed-source.ts";

const paths = v.array(v.string());
const dependencies = v.object({ files: v.optional(paths), filename: v.optional(v.string()) });
const extras = v.object({ "optional-dependencies": v.optional(v.record(v.string(), paths), {}) });

/** hatch-requirements-txt's table, which stands at `path`. */
export function requirementsRules({ pyproject, wants }: DialectContext, path: KeyPath): Rule[] {
  const sources = (files: string[], ...key: KeyPath) => [
    new Source("file", { file: files }, pyproject.locate(...path, ...key)),
  ];
  const rules: Rule[] = [];
  if (wants("dependencies")) {
    const { files, filename = "requirements.txt" } = readTable(pyproject, path, dependencies);
    rules.push({ field: "dependencies", sources: sources(files ?? [filename], "files") });
  }
  const field = "optional-dependencies";
  if (wants(field)) {
    for (const [key, files] of Object.entries(readTable(pyproject, path, extras)[field])) {
      rules.push({ field, key, sources: sources(files, field, key) });
    }
  }
  return rules;
}
