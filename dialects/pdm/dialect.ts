import { posix, resolve } from "node:path";
import * as v from "valibot";
import { type DialectContext, FIELDS, quote, type Rule, type Source } from "../../core/sdk.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";
import { fewerLicenseFiles } from "../shared/license-files.ts";
import { needsRunning, needsRunningSource } from "../shared/needs-running.ts";
import type { ToolDialect } from "../shared/tool.ts";

const VERSION = ["tool", "pdm", "version"];
const BUILD = ["tool", "pdm", "build"];
const DEFAULT_PATTERN = `^(?:__version__|VERSION)\\s*=\\s*["'](.+?)["']\\s*(?:#.*)?$`;

/** A hook reaches `[project]` through `context.config.metadata` or `context.config.data`. */
const METADATA_ACCESS = /\bconfig\.(metadata|data)\b|=\s*\w+\.config\s*$/m;

const text = v.optional(v.string());
const texts = v.optional(v.array(v.string()), []);
const buildSchema = v.object({
  "custom-hook": v.optional(v.string(), "pdm_build.py"),
  "package-dir": text,
  includes: texts,
  excludes: texts,
});
const callSchema = v.object({
  getter: v.pipe(v.string(), v.regex(/^\w+(\.\w+)*:./, "write it as `module:function`")),
  fallback_version: text,
  write_template: v.optional(v.string(), "{}\n"),
});

/** `[tool.pdm.version]`. Any other dynamic field is left to the project's build hook. */
const pdm: ToolDialect = async (context) => {
  const hasVersion = context.wants("version") && context.pyproject.table(...VERSION) !== undefined;
  const rules = hasVersion ? [await versionRule(context)] : [];
  if (context.builder !== "pdm") return rules;
  rules.push(...fewerLicenseFiles(context, "pdm"));
  const hook = readTable(context.pyproject, BUILD, buildSchema)["custom-hook"];
  if (!(await context.exists(hook))) return rules;
  const { hookFileRules } = await import("../shared/hook-file.ts");
  const changed = await hookFileRules(context, { path: hook, access: METADATA_ACCESS });
  const location = { file: resolve(context.root, hook) };
  return FIELDS.map(
    (field) =>
      [...changed, ...rules].find((rule) => rule.field === field) ??
      needsRunning(field, quote(hook), location),
  );
};

export default pdm;

async function versionRule(context: DialectContext): Promise<Rule> {
  const { pyproject } = context;
  const location = pyproject.locate(...VERSION);
  const { source = "file", write_to } = readTable(
    pyproject,
    VERSION,
    v.object({ source: v.optional(v.picklist(["file", "scm", "call"])), write_to: text }),
  );
  const written = write_to && posix.join(await packageDir(context), write_to);
  if (source === "call") return { field: "version", sources: await callSources(context, written) };
  if (source === "scm") {
    const { pdmScmSource } = await import("./scm-source.ts");
    const options = { ...pyproject.table(...VERSION) };
    if (written !== undefined) options.write_to = written;
    return { field: "version", sources: [pdmScmSource(options, location)] };
  }
  const { versionPatternSource } = await import("../shared/version-pattern.ts");
  const file = readTable(
    pyproject,
    VERSION,
    v.object({ path: v.string(), pattern: v.optional(v.string(), DEFAULT_PATTERN) }),
  );
  return {
    field: "version",
    sources: [versionPatternSource("pdm", { ...file, group: 1 }, location)],
  };
}

/** `getter` is `module:function`, with or without literal arguments. */
async function callSources({ pyproject }: DialectContext, written?: string): Promise<Source[]> {
  const table = readTable(pyproject, VERSION, callSchema);
  const location = pyproject.locate(...VERSION, "getter");
  const [, name = "", call = ""] = /^([^:]*):(.*)$/s.exec(table.getter) ?? [];
  const source = computedSource("pdm", location, async (context) => {
    const { openModule, readExpression } = await import("../../static-python/evaluate/read.ts");
    const module = await openModule(context, name.split("."), {}, ["."]);
    if (module === undefined)
      return context.resolveSource(needsRunningSource("pdm's `getter`", location));
    const version = await readExpression(context, module, call.includes("(") ? call : `${call}()`);
    if (version !== null || table.fallback_version === undefined) return version;
    context.warn(`the version is \`fallback_version\`, ${quote(table.fallback_version)}`, {
      help: "make the getter return a version",
    });
    return table.fallback_version;
  });
  if (written === undefined) return [source];
  const { versionFileSource } = await import("../../providers/git/version-file.ts");
  return [source, versionFileSource(written, table.write_template, location)];
}

async function packageDir(context: DialectContext): Promise<string> {
  const build = readTable(context.pyproject, BUILD, buildSchema);
  const { includes, excludes } = build;
  const hasSrc =
    includes.length === 0
      ? await context.isDirectory("src")
      : includes.some((path) => /^src(?:\/|$)/.test(path)) &&
        !excludes.some((path) => /^src\/?$/.test(path));
  return build["package-dir"] ?? (hasSrc ? "src" : ".");
}
