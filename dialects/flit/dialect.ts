/** flit_core: the version and the description of the project's one module. */

import { posix, resolve } from "node:path";
import {
  type KeyPath,
  type Location,
  type ProviderContext,
  quote,
  type Rule,
  Source,
  type TomlDocument,
} from "../../core/sdk.ts";
import { fieldValue } from "../../providers/attr/field-value.ts";
import { takeLiteral, topAssignments } from "../../static-python/evaluate/first-literal.ts";
import type { PythonModule } from "../../static-python/evaluate/module.ts";
import { openModule, readGlobal } from "../../static-python/evaluate/read.ts";
import { Outline } from "../../static-python/syntax/outline.ts";
import { fewerLicenseFiles } from "../shared/license-files.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import { hasTool, requires, type ToolContext } from "../shared/tool.ts";

type Context = ProviderContext<unknown>;

const VERSION = "__version__";
/** After the package's `__init__.py`, in order of precedence. */
const VERSION_FILES = ["version.py", "_version.py", "__version__.py"];

export default async function flit(context: ToolContext): Promise<Rule[]> {
  const { pyproject } = context;
  const hasOldTable = !context.hasProjectTable && hasTool(context, "flit.metadata");
  const place = pyproject.locate(...(moduleKey(pyproject) ?? ["project", "dynamic"]));
  const sources = [new Source({ name: "flit", uses: "files", resolve: resolveField }, {}, place)];
  const rules: Rule[] = [
    { field: "version", sources },
    { field: "description", sources },
  ];
  if (hasOldTable) rules.push(...(await import("./metadata-table.ts")).metadataTableRules(context));
  if (context.builder !== "flit" || !requires(context, "flit-core")) return rules;
  const isOld = isPinnedBelow(pyproject, "flit-core", "4");
  return [...rules, ...(isOld ? licenseRules(context) : importNameRules(place))];
}

/** flit names licence files since 3.11, and takes `NOTICE` and `AUTHORS` for such since 4. */
function licenseRules(context: ToolContext): Rule[] {
  const { pyproject } = context;
  if (isPinnedBelow(pyproject, "flit-core", "3.11")) return fewerLicenseFiles(context, "flit");
  const named = pyproject.get("project", "license", "file");
  const isNamed = (path: string) => path === named || /^(COPYING|LICEN[CS]E)/.test(path);
  return fewerLicenseFiles(context, "flit", isNamed);
}

/** flit 4 writes the module and its namespace packages, whether or not they are declared. */
function importNameRules(location: Location): Rule[] {
  const resolveNames = (context: Context) => {
    const parts = moduleName(context).split(".");
    // Stubs are not imported.
    if (parts.some((part) => part.includes("-"))) return undefined;
    const names = parts.map((_, index) => parts.slice(0, index + 1).join("."));
    if (context.field === "import-names") return names.slice(-1);
    return names.length > 1 ? names.slice(0, -1) : undefined;
  };
  // Not `files`: in an sdist that an older flit made, PKG-INFO has the last word.
  const source = new Source(
    { name: "flit", uses: "environment", resolve: resolveNames },
    {},
    location,
  );
  const fields = ["import-names", "import-namespaces"] as const;
  return fields.map((field) => ({ field, sources: [source], optional: true, undeclared: true }));
}

async function resolveField(context: Context): Promise<unknown> {
  const name = moduleName(context);
  const module = await openFlitModule(context, name.split("."));
  if (module === undefined) return context.nothing(`the project has no module ${quote(name)}`);
  const docstring = await module.docstring().catch(() => null);
  if (context.field === "description") {
    // flit reads the docstring from the text, whatever the module later does to `__doc__`.
    if (docstring) context.origin({ file: module.outline.file });
    const text = docstring || (await readGlobal(context, module, "__doc__"));
    return fieldValue(text, "__doc__", context);
  }
  const version =
    (await literalVersion(context, module)) ?? (await readGlobal(context, module, VERSION));
  if (typeof version === "string") return version;
  throw context.error(`flit needs \`${VERSION}\` to be a string`, {
    location: { file: module.outline.file },
    help: `write it as \`${VERSION} = "1.0.0"\``,
  });
}

function moduleName(context: Context): string {
  const { pyproject } = context;
  const projectName = String(pyproject.get("project", "name") ?? "");
  const key = moduleKey(pyproject);
  const name = key === undefined ? defaultModuleName(projectName) : pyproject.get(...key);
  if (typeof name === "string" && /^[^./\\]+(\.[^./\\]+)*$/.test(name)) return name;
  throw context.error("flit's module name must be a dotted name", {
    help: 'write it as `name = "pkg"` in `[tool.flit.module]`',
  });
}

function moduleKey(pyproject: TomlDocument): KeyPath | undefined {
  return [
    ["tool", "flit", "module", "name"],
    ["tool", "flit", "metadata", "module"],
  ].find((path) => pyproject.get(...path) !== undefined);
}

function defaultModuleName(projectName: string): string {
  return projectName.replace(/-(?!stubs$)/g, "_");
}

async function openFlitModule(context: Context, name: string[]): Promise<PythonModule | undefined> {
  const [top = ""] = name;
  const found: string[] = [];
  for (const root of [".", "src"]) {
    const base = posix.join(root, ...name);
    const isThere = (await context.isDirectory(base)) || (await context.exists(`${base}.py`));
    if (isThere) found.push(posix.join(root, top));
  }
  // With both, the search in the usual places refuses to choose, as flit does.
  return openModule(context, name, found.length === 1 ? { [top]: found[0] ?? top } : {});
}

/** The first constant that a file assigns, if it is text. */
async function literalVersion(context: Context, module: PythonModule): Promise<unknown> {
  for await (const outline of versionFiles(context, module)) {
    for await (const assignment of topAssignments(outline, VERSION)) {
      const { value } = assignment;
      if (value === undefined || Array.isArray(value)) continue;
      if (!value) return undefined;
      return takeLiteral(context, outline, assignment, { name: VERSION, tool: "flit" });
    }
  }
  return undefined;
}

async function* versionFiles(context: Context, module: PythonModule): AsyncGenerator<Outline> {
  yield module.outline;
  for (const name of module.isPackage ? VERSION_FILES : []) {
    const file = resolve(module.outline.file, "..", name);
    if (await context.exists(file)) yield new Outline(await context.readText(file, "python"), file);
  }
}
