import * as v from "valibot";
import {
  type DialectContext,
  type KeyPath,
  quote,
  type Rule,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { BUILD_HOOKS } from "./config.ts";

const TABLE = ["tool", "hatch", "version"];
const DEFAULT_PATTERN = `(?i)^(?:__version__|VERSION) *= *(['"])v?(?P<version>.+?)\\1`;

const text = v.optional(v.string());

/** `[tool.hatch.version]`, by its `source`. */
export async function versionRule(context: DialectContext): Promise<Rule> {
  const rule = await sourceRule(context);
  return { ...rule, sources: [...rule.sources, ...(await versionFileSources(context))] };
}

async function sourceRule(context: DialectContext): Promise<Rule> {
  const { pyproject } = context;
  const location = pyproject.locate(...TABLE);
  const rule = (...sources: Source[]): Rule => ({ field: "version", sources });
  const { source = "regex" } = readTable(pyproject, TABLE, v.object({ source: text }));
  switch (source) {
    case "regex": {
      const table = readTable(pyproject, TABLE, v.object({ path: v.string(), pattern: text }));
      const { versionPatternSource } = await import("../shared/version-pattern.ts");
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
      return rule(await vcsSource(context));
    case "uv-dynamic-versioning": {
      const { uvVersionSource } = await import("../uv-dynamic-versioning/version-source.ts");
      return rule(uvVersionSource(pyproject));
    }
    case "versioningit":
      return rule(await (await import("../versioningit/source.ts")).versioningitSource(context));
    default: {
      const cause = `hatch's ${quote(source)} version source`;
      return needsRunning("version", cause, pyproject.locate(...TABLE, "source"));
    }
  }
}

/** hatch runs the file as a module outside any package, and evaluates `expression` in it. */
function codeRule({ pyproject }: DialectContext): Rule {
  const table = readTable(
    pyproject,
    TABLE,
    v.object({
      path: v.string(),
      expression: text,
      "search-paths": v.optional(v.array(v.string()), []),
    }),
  );
  const source = computedSource("hatch", pyproject.locate(...TABLE), async (context) => {
    const { openFile, readExpression } = await import("../../static-python/evaluate/read.ts");
    const module = await openFile(context, table.path, table["search-paths"]);
    if (module === undefined)
      return context.nothing(`there is no Python file ${quote(table.path)}`);
    return readExpression(context, module, table.expression || "__version__");
  });
  return { field: "version", sources: [source] };
}

async function vcsSource(context: DialectContext): Promise<Source> {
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
  const { scmSource } = await import("../setuptools-scm/source.ts");
  const locateOption = (path: KeyPath) => pyproject.locate(...TABLE, "raw-options", ...path);
  return scmSource(options, pyproject.locate(...TABLE), locateOption);
}

/** The build hooks that write the version into a file. */
const WRITERS = [
  { name: "vcs", key: "version-file", fallback: undefined },
  { name: "version", key: "path", fallback: "__version__ = VERSION = {version!r}\n" },
] as const;

async function versionFileSources({ pyproject, warn }: DialectContext): Promise<Source[]> {
  const sources: Source[] = [];
  for (const { name, key, fallback } of WRITERS) {
    const hook = BUILD_HOOKS.map((path) => [...path, name]).findLast((path) =>
      pyproject.table(...path),
    );
    if (hook === undefined) continue;
    const location = pyproject.locate(...hook, key);
    if (name === "version" && pyproject.get(...hook, "pattern")) {
      warn("hatch's `version` build hook would put the version into this file, and we do not", {
        location,
        help: "use `template` in place of `pattern`, so that the whole file is written",
      });
      continue;
    }
    const { template } = readTable(pyproject, hook, v.object({ template: text }));
    const path = readTable(pyproject, hook, v.object({ [key]: v.string() }))[key] ?? "";
    const { versionFileSource } = await import("../../providers/git/version-file.ts");
    sources.push(versionFileSource(path, template || fallback, location));
  }
  return sources;
}
