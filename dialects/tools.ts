import type { Dialect, DialectContext } from "../core/sdk.ts";
import { findManifest } from "../providers/cargo/manifest.ts";
import { hasSetupFiles, namedTool, type Tool, toolOf, VERSION_PLUGINS } from "./backends.ts";

interface Candidate {
  /** The backends that read this configuration; by default, all. We read every tool's. */
  readonly tools?: readonly Tool[];
  readonly applies: (context: DialectContext) => boolean | Promise<boolean>;
  readonly load: () => Promise<{ default: Dialect }>;
}

/** In order of precedence. */
const CANDIDATES: readonly Candidate[] = [
  {
    applies: (context) => hasTool(context, "dynamic-metadata"),
    load: () => import("./dynamic-metadata/dialect.ts"),
  },
  {
    tools: ["maturin"],
    applies: (context) => hasTool(context, "maturin.dynamic"),
    load: () => import("./maturin.ts"),
  },
  {
    // It steps aside where one of setuptools' own settings would win.
    tools: ["setuptools"],
    applies: (context) =>
      context.wants("version") &&
      (hasTool(context, "setuptools_scm", "vcs-versioning") ||
        requires(context, /^setuptools[-_.]scm/i)),
    load: () => import("./setuptools-scm/dialect.ts"),
  },
  {
    tools: ["setuptools"],
    applies: (context) =>
      hasTool(context, "setuptools.dynamic", "setuptools.license-files") || hasSetupFiles(context),
    load: () => import("./setuptools/dialect.ts"),
  },
  {
    tools: ["hatch"],
    applies: (context) =>
      hasTool(context, "hatch.version", "hatch.metadata.hooks") || context.exists("hatch.toml"),
    load: () => import("./hatch/dialect.ts"),
  },
  {
    tools: ["scikit-build"],
    applies: (context) => hasTool(context, "scikit-build.metadata"),
    load: () => import("./scikit-build/dialect.ts"),
  },
  {
    tools: ["pdm"],
    applies: (context) => toolOf(context) === "pdm" || hasTool(context, "pdm.version"),
    load: () => import("./pdm/dialect.ts"),
  },
  {
    tools: ["flit"],
    applies: (context) => toolOf(context) === "flit" || hasTool(context, "flit"),
    load: () => import("./flit/dialect.ts"),
  },
  {
    tools: ["setuptools", "poetry"],
    applies: (context) => hasTool(context, ...VERSION_PLUGINS),
    load: () => import("./version-plugin.ts"),
  },
  {
    tools: ["poetry", "maturin"],
    applies: (context) => hasTool(context, "poetry"),
    load: () => import("./poetry/dialect.ts"),
  },
  {
    applies: (context) => namedTool(context) === undefined,
    load: () => import("./foreign-backend.ts"),
  },
  {
    applies: ({ root, pyproject }) => findManifest(root, pyproject) !== undefined,
    load: () => import("./maturin/cargo-fallback.ts"),
  },
];

/** The dialects that apply to a project, in order. No other is even imported. */
export async function selectDialects(context: DialectContext): Promise<Dialect[]> {
  const tool = toolOf(context);
  const selected: Dialect[] = [];
  for (const { tools, applies, load } of CANDIDATES) {
    const isRead = tool === "dynameta" || (tools?.includes(tool) ?? true);
    if (isRead && (await applies(context))) selected.push((await load()).default);
  }
  return selected;
}

function hasTool({ pyproject }: DialectContext, ...tables: string[]): boolean {
  return tables.some((table) => pyproject.get("tool", ...table.split(".")) !== undefined);
}

function requires({ pyproject }: DialectContext, name: RegExp): boolean {
  return [pyproject.get("build-system", "requires")].flat().some((item) => name.test(String(item)));
}
