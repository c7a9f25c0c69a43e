import type { Dialect, DialectContext, TomlDocument } from "../core/sdk.ts";
import { findManifest } from "../providers/cargo/manifest.ts";
import { dynamicMetadata } from "./dynamic-metadata/tool.ts";
import { flit } from "./flit/tool.ts";
import { hatch } from "./hatch/tool.ts";
import { cargoFallback, maturin } from "./maturin/tool.ts";
import { mesonPython } from "./meson/tool.ts";
import { pbr } from "./pbr/tool.ts";
import { pdm } from "./pdm/tool.ts";
import { poetry } from "./poetry/tool.ts";
import { poetryDynamicVersioning } from "./poetry-dynamic-versioning/tool.ts";
import { scikitBuild } from "./scikit-build/tool.ts";
import { hasSetupFiles } from "./setuptools/project.ts";
import { setuptools } from "./setuptools/tool.ts";
import { setuptoolsGitVersioning } from "./setuptools-git-versioning/tool.ts";
import { setuptoolsScm } from "./setuptools-scm/tool.ts";
import { hasTool, requires, type Tool } from "./shared/tool.ts";
import { unknownPlugins } from "./unknown/tool.ts";
import { uvBuild } from "./uv/tool.ts";
import { versioneer } from "./versioneer/tool.ts";
import { versioningit } from "./versioningit/tool.ts";

const unknownBackend: Tool = {
  name: "unknown",
  applies: ({ pyproject }) => namedBuilder(pyproject) === undefined,
  load: () => import("./unknown/backend.ts"),
};

/** Every tool whose configuration is read, in order of precedence. */
const TOOLS: readonly Tool[] = [
  dynamicMetadata,
  maturin,
  versioningit,
  setuptoolsGitVersioning,
  versioneer,
  setuptoolsScm,
  pbr,
  unknownPlugins,
  setuptools,
  hatch,
  scikitBuild,
  pdm,
  flit,
  poetryDynamicVersioning,
  poetry,
  mesonPython,
  uvBuild,
  unknownBackend,
  cargoFallback,
];

/** The dialects that apply to a project, in order. No other is even imported. */
export async function selectDialects(given: DialectContext): Promise<Dialect[]> {
  const builder = (await isLegacySetuptools(given)) ? "setuptools" : builderOf(given.pyproject);
  const reads = (name: string) => TOOLS.some(({ requirement }) => requirement === name);
  const context = { ...given, builder, reads };
  const selected: Dialect[] = [];
  for (const { readBy, applies, load } of TOOLS) {
    const isRead = builder === "dynameta" || (readBy?.includes(builder) ?? true);
    if (isRead && (await applies(context)))
      selected.push(async () => (await load()).default(context));
  }
  return selected;
}

/** With no backend named, pip uses setuptools, and other tools' tables are only for development. */
async function isLegacySetuptools(context: DialectContext): Promise<boolean> {
  const { backend, root, pyproject } = context;
  if (backend !== undefined || hasTool(context, "dynameta", "maturin")) return false;
  const isConfigured =
    hasTool(context, "setuptools") || (await hasSetupFiles({ ...context, builder: "setuptools" }));
  return isConfigured && findManifest(root, pyproject) === undefined;
}

/** The name of the tool that builds the project. One that names none is read as if it named us. */
export function builderOf(pyproject: TomlDocument): string {
  return namedBuilder(pyproject) ?? wrappedBuilder(pyproject) ?? "unknown";
}

function namedBuilder(pyproject: TomlDocument): string | undefined {
  const backend = pyproject.get("build-system", "build-backend");
  const [module = ""] = typeof backend === "string" ? backend.split(":") : ["dynameta"];
  if (module === "dynameta") return module;
  const tool = TOOLS.find(({ backends }) => backends?.includes(module));
  return tool?.wraps ?? tool?.name;
}

/** The tool behind a backend in the project's own tree, as far as its requirements tell. */
function wrappedBuilder(pyproject: TomlDocument): string | undefined {
  if (pyproject.get("build-system", "backend-path") === undefined) return undefined;
  const required = TOOLS.filter(
    (tool) => tool.backends && !tool.wraps && requires({ pyproject }, tool.requirement),
  );
  // Build scripts under the other backends need setuptools too.
  return (required.find((tool) => tool !== setuptools) ?? required[0])?.name;
}

/** A project that has come to us from such a tool still has its table, and keeps its metadata. */
export function omitsLicenseText(pyproject: TomlDocument, key: "file" | "text"): boolean {
  const builder = pyproject.get("build-system", "build-backend") && namedBuilder(pyproject);
  // With no file to name instead, that would be a loss, which we do not repeat in our own builds.
  if (key === "text") return TOOLS.some((tool) => tool.name === builder && tool.dropsLicenseText);
  return TOOLS.filter((tool) => tool.omitsLicenseText).some(({ name }) =>
    builder === "dynameta" ? hasTool({ pyproject }, name) : builder === name,
  );
}

export function allowsUnmatchedLicenseFiles(pyproject: TomlDocument): boolean {
  const builder = builderOf(pyproject);
  return TOOLS.some((tool) => tool.name === builder && tool.allowsUnmatchedLicenseFiles);
}
