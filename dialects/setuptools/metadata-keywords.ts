import { type DialectContext, isTable, type Source } from "../../core/sdk.ts";
import type { PackageDirectories } from "../../static-python/evaluate/finder.ts";
import { keepsVersionInCfg } from "../setuptools-scm/cfg-version.ts";
import { computedSource } from "../shared/computed-source.ts";
import { setupMentions } from "../shared/setup-mentions.ts";
import type { ToolContext } from "../shared/tool.ts";
import type { Keywords } from "./directives.ts";
import { byExtra, CONDITIONAL, METADATA_KEYWORDS, wantedKeywords } from "./fields.ts";
import { setuptoolsProject } from "./project.ts";
import type { SetupCall, SetupKeyword } from "./setup-call.ts";
import { SetupCfg } from "./setup-cfg.ts";
import { unknownIn, unknownSource } from "./unknowns.ts";

const CONDITIONAL_KEY = /["']:[\s(]*(?:python|sys|os|platform|implementation)[_.]/;

interface SetupFiles {
  readonly keywords: Keywords;
  readonly packageDirectories: PackageDirectories;
  readonly call: SetupCall | undefined;
}

/** The arguments that `setup.py` gives to `setup()`, over those in `setup.cfg`. */
export async function readSetupFiles(context: ToolContext): Promise<SetupFiles> {
  const cfg = new SetupCfg(await setuptoolsProject(context).setupCfg());
  // pbr reads that section by rules of its own.
  if (!(await setupMentions(context, "pbr"))) cfg.warnOfMisplaced(context.warn);
  const call = await callIfNeeded(context);
  const given = call?.keywords.get("package_dir")?.value;
  const packageDirectories = isTable(given)
    ? (given as PackageDirectories)
    : cfg.packageDirectories();
  const keywords = await cfg.keywords(packageDirectories);

  const hidden = call?.hidden;
  if (hidden !== undefined) {
    // Or no project with `**options` could be read, however static its `[project]`.
    const covered = METADATA_KEYWORDS.filter((keyword) => !keyword.startsWith("license_file"));
    for (const keyword of covered) keywords.set(keyword, unknownSource(call?.cause, hidden));
  }
  for (const [keyword, argument] of call?.keywords ?? []) {
    // An empty list of licence files switches the search for them off.
    const asksForNone =
      keyword === "license_files" && Array.isArray(argument.value) && !keywords.has(keyword);
    if (!isEmpty(argument.value) || asksForNone) keywords.set(keyword, argumentSource(argument));
  }
  const licenses = call?.keywords.get("license_files");
  if (licenses?.value && typeof licenses.value === "string" && context.builder === "setuptools")
    keywords.set("license_files", spelledOutSource(licenses));
  const extras = call?.keywords.get("extras_require");
  const conditional =
    extras && conditionalSource(extras, await setuptoolsProject(context).script());
  if (conditional !== undefined) keywords.set(CONDITIONAL, conditional);
  const scm = call?.keywords.get("use_scm_version");
  // setuptools-scm leaves a version alone that `setup()` is given.
  const own = call?.keywords.get("version");
  if (
    scm !== undefined &&
    !isEmpty(scm.value) &&
    (!own || isEmpty(own.value)) &&
    context.wants("version") &&
    !(await keepsVersionInCfg(context))
  ) {
    keywords.set("version", await scmVersionSource(scm, context));
  }
  return { keywords, packageDirectories, call };
}

/** Most scripts beside a `[project]` table only declare extensions, and need not be parsed. */
async function callIfNeeded(context: DialectContext): Promise<SetupCall | undefined> {
  const project = setuptoolsProject(context);
  const text = await project.script();
  const matters = (keyword: string) =>
    !keyword.startsWith("license_file") || text.includes(keyword);
  return wantedKeywords(context).some(matters) ? project.setupCall() : undefined;
}

function argumentSource({ value, partial, location }: SetupKeyword): Source {
  if (value !== undefined) return computedSource("setup.py", location, () => value);
  return unknownSource(partial, location);
}

/** setuptools takes each letter of such a string for a pattern. An archive of ours has the file. */
function spelledOutSource({ value, location }: SetupKeyword): Source {
  return computedSource("setup.py", location, ({ state, warn }) => {
    if (!state.startsWith("metadata")) return value;
    warn("`license_files` is a string, in which setuptools finds no licence file", {
      help: `write it as a list: \`[${JSON.stringify(value)}]\``,
    });
    return String(value).includes("*") ? ["*"] : [];
  });
}

/** The requirements that `extras_require` lists under `":marker"`, for no extra. */
function conditionalSource(
  { partial, location }: SetupKeyword,
  script: string,
): Source | undefined {
  if (unknownIn(partial) === partial) {
    return CONDITIONAL_KEY.test(script) ? unknownSource(partial, location) : undefined;
  }
  const entries = Object.entries(isTable(partial) ? partial : {}).filter(([key]) =>
    isConditional(key),
  );
  if (entries.length === 0) return undefined;
  if (unknownIn(entries) !== undefined) return unknownSource(entries, location);
  return computedSource("setup.py", location, () => byExtra(Object.fromEntries(entries)).get(""));
}

async function scmVersionSource(argument: SetupKeyword, context: DialectContext): Promise<Source> {
  const { value, location } = argument;
  if (value === undefined) return argumentSource(argument);
  const { scmSource } = await import("../setuptools-scm/source.ts");
  const table = context.pyproject.table("tool", "setuptools_scm");
  return scmSource({ ...table, ...(isTable(value) ? value : {}) }, location);
}

function isConditional(extra: string): boolean {
  return extra === "" || extra.startsWith(":");
}

/** What Python counts as false, which `setup.cfg` may replace. */
function isEmpty(value: unknown): boolean {
  if (value === undefined) return false;
  return !value || (typeof value === "object" && Object.keys(value).length === 0);
}
