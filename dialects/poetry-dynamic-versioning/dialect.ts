/** poetry-dynamic-versioning. The `version` in `[tool.poetry]` beside it is a placeholder. */

import * as v from "valibot";
import { defineProvider, type ProviderContext } from "../../core/sdk.ts";
import { readPosition } from "../dunamai/history.ts";
import { DUNAMAI_KEYS } from "../dunamai/settings.ts";
import { serialize, versionFromFile } from "../dunamai/version.ts";
import { toolTable } from "../shared/foreign-table.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import { dynamicFields, type ToolDialect } from "../shared/tool.ts";
import {
  noHistory,
  pluginSource,
  repositoryOf,
  warnOfUnwritten,
} from "../shared/version-plugin.ts";

const NAME = "poetry-dynamic-versioning";
const SUBSTITUTED = ["*.py", "*/__init__.py", "*/__version__.py", "*/_version.py"];

const files = v.optional(v.array(v.string()));
const schema = v.strictObject({
  ...DUNAMAI_KEYS,
  enable: v.literal(true),
  // It would fetch the rest of the history. A shallow clone gets the usual warning instead.
  "fix-shallow-repository": v.optional(v.boolean()),
  substitution: v.optional(
    v.object({ files, folders: v.optional(v.array(v.object({ path: v.string(), files }))) }),
  ),
  files: v.optional(v.record(v.string(), v.unknown())),
});

type Context = ProviderContext<v.InferOutput<typeof schema>>;

const provider = defineProvider({
  name: NAME,
  options: schema,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const { options } = context;
    const given = (await overridingVersion(context)) ?? (await versionFromFile(context, options));
    if (given !== undefined) return given;
    const repository = repositoryOf(context);
    if (repository === undefined) throw noHistory(context, NAME);
    return serialize(await readPosition(repository, options, context, NAME), options);
  },
  async generateFiles(context) {
    for (const path of await substitutedFiles(context)) warnOfUnwritten(context, NAME, path);
    return [];
  },
});

const poetryDynamicVersioning: ToolDialect = (context) => {
  const { pyproject, backend, builder, hasProjectTable, wants } = context;
  const settings = toolTable(pyproject, NAME);
  const refusal = (...notes: string[]) => [
    needsRunningSource(NAME, settings.locate(["enable"]), notes),
  ];
  if (!wants("version")) {
    const isReplaced = backend?.startsWith("poetry_") && pyproject.get("tool", "poetry", "name");
    if (!isReplaced || pyproject.get("project", "version") === undefined) return [];
    const sources = refusal("as `[tool.poetry]` has a name, it replaces the static version too");
    return [{ field: "version", sources, replacesStatic: true }];
  }
  const dynamic = dynamicFields({ pyproject });
  if (builder === "poetry" && hasProjectTable && !dynamic.includes("version")) {
    const sources = refusal("`version` is not in `project.dynamic`");
    return [{ field: "version", sources, replacesStatic: true }];
  }
  if (builder === "poetry" && backend?.startsWith("poetry.")) {
    const sources = refusal(
      "`poetry build` would use the plugin, but this backend gives pip the placeholder",
      'for one answer, set `build-backend = "poetry_dynamic_versioning.backend"`',
    );
    return [{ field: "version", sources }];
  }
  return [{ field: "version", sources: [pluginSource(provider, schema, settings)] }];
};

export default poetryDynamicVersioning;

/** One variable holds `name = version` pairs, and the other a version for every project. */
async function overridingVersion({ environment, project }: Context): Promise<string | undefined> {
  for (const pair of environment.POETRY_DYNAMIC_VERSIONING_OVERRIDE?.split(",") ?? []) {
    const [name = "", version] = pair.split("=");
    if (version !== undefined && name.trim() === (await project("name"))) return version.trim();
  }
  return environment.POETRY_DYNAMIC_VERSIONING_BYPASS;
}

async function substitutedFiles({ options, glob, readText }: Context): Promise<string[]> {
  const { files = SUBSTITUTED, folders = [] } = options.substitution ?? {};
  const patterns = [{ path: ".", files }, ...folders].flatMap((folder) =>
    (folder.files ?? files).map((pattern) => `${folder.path}/${pattern}`),
  );
  const found = new Set(Object.keys(options.files ?? {}));
  for (const path of await glob(patterns)) {
    if (/^__version(_tuple)?__\b[^=\n]*=\s*["'(]/m.test(await readText(path, "python")))
      found.add(path);
  }
  return [...found];
}
