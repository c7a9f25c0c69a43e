import * as v from "valibot";
import {
  type DialectContext,
  type KeyPath,
  quote,
  type Rule,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { computedSource, readTable } from "../dialects/computed.ts";
import { needsRunning } from "../dialects/needs-running.ts";

const TABLE = ["tool", "hatch", "version"];
const DEFAULT_PATTERN = `(?i)^(?:__version__|VERSION) *= *(['"])v?(?P<version>.+?)\\1`;

const text = v.optional(v.string());

/** `[tool.hatch.version]`, by its `source`. */
export async function versionRule(context: DialectContext): Promise<Rule> {
  const { pyproject } = context;
  const location = pyproject.locate(...TABLE);
  const rule = (...sources: Source[]): Rule => ({ field: "version", sources });
  const { source = "regex" } = readTable(pyproject, TABLE, v.object({ source: text }));
  switch (source) {
    case "regex": {
      const table = readTable(pyproject, TABLE, v.object({ path: v.string(), pattern: text }));
      const { versionPatternSource } = await import("../dialects/version-pattern.ts");
      const pattern = table.pattern || DEFAULT_PATTERN;
      return rule(versionPatternSource("hatch", { ...table, pattern, group: "version" }, location));
    }
    case "env": {
      const { variable } = readTable(pyproject, TABLE, v.object({ variable: v.string() }));
      return rule(new Source("env", { env: variable }, location));
    }
    case "nodejs": {
      const { path = "package.json" } = readTable(pyproject, TABLE, v.object({ path: text }));
      return rule(new Source("data", { data: path, key: "version" }, location));
    }
    case "code":
      return codeRule(context);
    case "vcs":
      return rule(...(await vcsSources(context)));
    default: {
      const cause = `hatch's ${quote(source)} version source`;
      return needsRunning("version", cause, pyproject.locate(...TABLE, "source"));
    }
  }
}

/** hatch runs the file as a module outside any package, and evaluates `expression` in it. */
function codeRule({ pyproject }: DialectContext): Rule {
  const table = readTable(pyproject, TABLE, v.object({ path: v.string(), expression: text }));
  const name = table.expression || "__version__";
  const location = pyproject.locate(...TABLE);
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    return needsRunning("version", quote(name), pyproject.locate(...TABLE, "expression"));
  }
  const source = computedSource("hatch", location, async (context) => {
    const { readPythonName } = await import("../attr/read.ts");
    return readPythonName(context, table.path, name);
  });
  return { field: "version", sources: [source] };
}

async function vcsSources(context: DialectContext): Promise<Source[]> {
  const { pyproject } = context;
  const table = readTable(
    pyproject,
    TABLE,
    v.object({
      "tag-pattern": text,
      "fallback-version": text,
      "raw-options": v.optional(v.record(v.string(), v.unknown()), {}),
    }),
  );
  // hatch-vcs drops these two, since its build hook writes the file.
  const { write_to, write_to_template, ...options }: Table = table["raw-options"];
  if (table["tag-pattern"]) options.tag_regex = table["tag-pattern"];
  if (table["fallback-version"]) options.fallback_version = table["fallback-version"];
  const { scmSource } = await import("../git/scm-source.ts");
  const locateOption = (path: KeyPath) => pyproject.locate(...TABLE, "raw-options", ...path);
  const source = scmSource(context, options, pyproject.locate(...TABLE), locateOption);
  return [source, ...(await versionFileSources(context))];
}

const BUILD_HOOKS = [
  ["tool", "hatch", "build", "hooks", "vcs"],
  ["tool", "hatch", "build", "targets", "wheel", "hooks", "vcs"],
];

async function versionFileSources({ pyproject }: DialectContext): Promise<Source[]> {
  const hook = BUILD_HOOKS.findLast((path) => pyproject.table(...path) !== undefined);
  if (hook === undefined) return [];
  const table = readTable(
    pyproject,
    hook,
    v.object({ "version-file": v.string(), template: text }),
  );
  const { versionFileSource } = await import("../git/version-file.ts");
  const location = pyproject.locate(...hook, "version-file");
  return [versionFileSource(table["version-file"], table.template || undefined, location)];
}
