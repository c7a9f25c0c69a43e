import type { DialectContext, TomlDocument } from "../core/sdk.ts";

/** The tools whose configuration we read, by the module of their build backend. */
const TOOLS = {
  dynameta: "dynameta",
  maturin: "maturin",
  "setuptools.build_meta": "setuptools",
  "hatchling.build": "hatch",
  "hatchling.ouroboros": "hatch",
  "flit_core.buildapi": "flit",
  "flit.buildapi": "flit",
  "pdm.backend": "pdm",
  "pdm.pep517.api": "pdm",
  "poetry.core.masonry.api": "poetry",
  "poetry.masonry.api": "poetry",
  "scikit_build_core.build": "scikit-build",
  "scikit_build_core.setuptools.build_meta": "setuptools",
} as const;

export type Tool = (typeof TOOLS)[keyof typeof TOOLS] | "unknown";

/** What a backend that the project ships itself is built on, by its build requirement. */
const WRAPPED: readonly [requirement: RegExp, tool: Tool][] = [
  [/^maturin(?![\w.-])/i, "maturin"],
  [/^scikit[-_.]build[-_.]core(?![\w.-])/i, "scikit-build"],
  [/^hatchling(?![\w.-])/i, "hatch"],
  [/^flit[-_.]core(?![\w.-])/i, "flit"],
  [/^pdm[-_.]backend(?![\w.-])/i, "pdm"],
  // Last, as build scripts under the other backends need it too.
  [/^setuptools(?![\w.-])/i, "setuptools"],
];

/** Their tables, under `[tool]`. */
export const VERSION_PLUGINS = [
  "poetry-dynamic-versioning",
  "setuptools-git-versioning",
  "versioningit",
];

/** The tool that builds the project. One that names no backend is read as if it named us. */
export function toolOf(context: DialectContext): Tool {
  return namedTool(context) ?? wrappedTool(context) ?? "unknown";
}

/** The tool behind a backend in the project's own tree, as far as its requirements tell. */
function wrappedTool({ pyproject }: DialectContext): Tool | undefined {
  const { "backend-path": path, requires } = pyproject.table("build-system") ?? {};
  if (path === undefined || !Array.isArray(requires)) return undefined;
  return WRAPPED.find(([name]) => requires.some((item) => name.test(String(item))))?.[1];
}

/** `undefined` if the backend is none that we know. */
export function namedTool({ backend }: Pick<DialectContext, "backend">): Tool | undefined {
  const module = backend?.split(":")[0] ?? "dynameta";
  return Object.hasOwn(TOOLS, module) ? TOOLS[module as keyof typeof TOOLS] : undefined;
}

/**
 * For `license = { file = ... }` maturin and flit write a `License-File`, and no `License`. A project
 * that has come from one of them still has its table, and keeps its metadata.
 */
export function omitsLicenseText(pyproject: TomlDocument): boolean {
  const tool = namedTool({ backend: String(pyproject.get("build-system", "build-backend")) });
  return ["maturin", "flit"].some((name) =>
    tool === "dynameta" ? pyproject.get("tool", name) !== undefined : tool === name,
  );
}

/**
 * Whether `setup.py` or `setup.cfg` speak for the project. Those of a maturin project do not: they
 * configure linters, or tell dependency scanners a name.
 */
export async function hasSetupFiles(context: DialectContext): Promise<boolean> {
  const { exists, readText, pyproject } = context;
  const tool = toolOf(context);
  const isOurs = tool === "dynameta" && pyproject.get("tool", "maturin") === undefined;
  if (tool !== "setuptools" && !isOurs) return false;
  if (await exists("setup.py")) return true;
  if (!(await exists("setup.cfg"))) return false;
  return /^[ \t]*\[(?:metadata|options|egg_info)\b/m.test(await readText("setup.cfg"));
}
