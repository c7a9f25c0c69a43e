import { resolve } from "node:path";
import { type DialectContext, isTable, type Source } from "../../core/sdk.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import type { Keywords, PackageDirectories } from "./directives.ts";
import { byExtra, CONDITIONAL, METADATA_KEYWORDS, wantedKeywords } from "./fields.ts";
import type { SetupKeyword, SetupScan } from "./scan-setup-py.ts";
import { SetupCfg } from "./setup-cfg.ts";

interface SetupFiles {
  readonly keywords: Keywords;
  readonly packageDirectories: PackageDirectories;
  readonly versionTag: Source | undefined;
}

/** The arguments that `setup.py` gives to `setup()`, over those in `setup.cfg`. */
export async function readSetupFiles(context: DialectContext): Promise<SetupFiles> {
  const { exists, readText } = context;
  const cfg = new SetupCfg((await exists("setup.cfg")) ? await readText("setup.cfg") : "", context);
  const scan = await scanIfNeeded(context);
  const given = scan?.keywords.get("package_dir")?.value;
  const packageDirectories = isTable(given)
    ? (given as PackageDirectories)
    : cfg.packageDirectories();
  const keywords = await cfg.keywords(packageDirectories);

  // pbr takes over `setup.cfg`, and adds what it finds in git and in requirements files.
  const hidden = scan?.hidden ?? scan?.keywords.get("pbr")?.location;
  if (hidden !== undefined) {
    // Or no project with `**options` could be read, however static its `[project]`.
    const covered = METADATA_KEYWORDS.filter((keyword) => !keyword.startsWith("license_file"));
    for (const keyword of covered) keywords.set(keyword, needsRunningSource("setup.py", hidden));
  }
  const wanted = wantedKeywords(context);
  for (const [keyword, written] of scan?.keywords ?? []) {
    const argument = wanted.includes(keyword)
      ? await evaluated(keyword, written, context)
      : written;
    if (!isEmpty(argument.value)) keywords.set(keyword, argumentSource(argument));
    const { value, location } = argument;
    if (keyword === "extras_require" && isTable(value) && Object.keys(value).some(isConditional)) {
      keywords.set(
        CONDITIONAL,
        computedSource("setup.py", location, () => byExtra(value).get("")),
      );
    }
  }
  const scm = scan?.keywords.get("use_scm_version");
  if (scm !== undefined && !isEmpty(scm.value) && context.wants("version")) {
    keywords.set("version", await scmVersionSource(scm, context));
  }
  return { keywords, packageDirectories, versionTag: cfg.versionTag() };
}

/** Most scripts beside a `[project]` table only declare extensions, and need not be parsed. */
async function scanIfNeeded(context: DialectContext): Promise<SetupScan | undefined> {
  if (!(await context.exists("setup.py"))) return undefined;
  const text = await context.readText("setup.py", "python");
  const matters = (keyword: string) =>
    !keyword.startsWith("license_file") || text.includes(keyword);
  if (!wantedKeywords(context).some(matters)) return undefined;
  const { scanSetupPy } = await import("./scan-setup-py.ts");
  return scanSetupPy(text, resolve(context.root, "setup.py"));
}

/** Its value is the reason, if it has none that is certain. */
async function evaluated(
  keyword: string,
  argument: SetupKeyword,
  context: DialectContext,
): Promise<SetupKeyword> {
  if (argument.value !== undefined) return argument;
  const { evaluateArgument } = await import("./setup-script.ts");
  return { ...argument, value: await evaluateArgument(context, keyword) };
}

function argumentSource({ value, location }: SetupKeyword): Source {
  if (value === undefined) return needsRunningSource("setup.py", location);
  if (value instanceof Error) return needsRunningSource("setup.py", location, [value.message]);
  return computedSource("setup.py", location, () => value);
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
  if (value === undefined || value instanceof Error) return false;
  return !value || (typeof value === "object" && Object.keys(value).length === 0);
}
