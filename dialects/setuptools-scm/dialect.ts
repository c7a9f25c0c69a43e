import { basename, join } from "node:path";
import type { DialectContext, KeyPath, Location, Rule, Table } from "../../core/sdk.ts";
import type { SetupScan } from "../setuptools/scan-setup-py.ts";
import { buildRequires, type ToolContext } from "../shared/tool.ts";
import { scmSource } from "./source.ts";

const TABLES = ["setuptools_scm", "vcs-versioning"];

/** `[tool.setuptools_scm]`, `[tool.vcs-versioning]`, and the other ways to switch the tool on. */
export default async function setuptoolsScm(context: ToolContext): Promise<Rule[]> {
  const { pyproject } = context;
  // hatch-vcs ignores the table, which its users keep to silence a warning.
  const isHatchVcs = pyproject.get("tool", "hatch", "version", "source") === "vcs";
  if (isHatchVcs && context.builder === "dynameta") return [];
  const setup = await scanSetup(context);
  // What `setup()` is given outranks the table, and the setuptools dialect reads that.
  if (setup?.keywords.has("version") || setup?.keywords.has("use_scm_version")) return [];

  const name = TABLES.find((table) => pyproject.table("tool", table) !== undefined);
  const options = (name && pyproject.table("tool", name)) || {};
  if (await setuptoolsGivesVersion(context, options)) return [];

  if (name !== undefined) {
    const locate = (path: KeyPath) => pyproject.locate("tool", name, ...path);
    return [{ field: "version", sources: [scmSource(options, locate([]), locate)] }];
  }
  const location = await impliedByRequirement(context, setup);
  return location ? [{ field: "version", sources: [scmSource(options, location)] }] : [];
}

async function scanSetup(context: DialectContext): Promise<SetupScan | undefined> {
  if (!(await context.exists("setup.py"))) return undefined;
  const { scanSetupPy } = await import("../setuptools/scan-setup-py.ts");
  return scanSetupPy(await context.readText("setup.py", "python"), join(context.root, "setup.py"));
}

/** `[tool.setuptools.dynamic]` wins, unless it is there to read a version file back. */
async function setuptoolsGivesVersion(context: DialectContext, options: Table): Promise<boolean> {
  const directive = context.pyproject.table("tool", "setuptools", "dynamic", "version");
  if (directive === undefined) return false;
  const written = [options.version_file, options.write_to].filter((p) => typeof p === "string");
  if (written.length === 0) return true;
  const isWritten = (path: unknown) => written.some((p) => basename(p) === basename(String(path)));
  if (typeof directive.attr !== "string") return ![directive.file].flat().some(isWritten);

  const { configuredDirectories, ModuleFinder } = await import(
    "../../static-python/evaluate/finder.ts"
  );
  const names = directive.attr.trim().split(".");
  const finder = new ModuleFinder(context, configuredDirectories(context.pyproject));
  const module = await finder.find(names.slice(0, -1));
  if (module === undefined || module.kind === "namespace" || isWritten(module.path)) return false;
  // A module that spells the version out has its own; any other is taken to import the file's.
  const literals = /^(\w+) *(?::[^=\n]+)?= *["'(]/gm;
  const text = await context.readText(module.path, "python");
  return [...text.matchAll(literals)].some(([, name]) => name === names.at(-1));
}

/** Where `build-system.requires` names the tool, unless it may be there only to list files. */
async function impliedByRequirement(
  context: DialectContext,
  setup: SetupScan | undefined,
): Promise<Location | undefined> {
  const requires = buildRequires(context);
  const index = requires.findIndex(({ name }) => name === "setuptools-scm");
  if (index === -1) return undefined;
  const location = context.pyproject.locate("build-system", "requires", index);
  if (/\[[^\]]*\bsimple\b/.test(requires[index]?.text ?? "")) return location;
  const setupCfg = (await context.exists("setup.cfg")) ? await context.readText("setup.cfg") : "";
  if (setup?.hidden !== undefined || /^version\s*[=:]/m.test(setupCfg)) return undefined;
  context.warn("setuptools-scm is required but not configured; the version is taken from git", {
    location,
    notes: ["setuptools-scm 10 itself would leave the version at 0.0.0"],
    help: "add an empty [tool.setuptools_scm] table",
  });
  return location;
}
