import { posix } from "node:path";
import { FIELDS, quote } from "../../core/sdk.ts";
import { hookFileRules } from "../shared/hook-file.ts";
import { needsRunning } from "../shared/needs-running.ts";
import type { ToolContext, ToolDialect } from "../shared/tool.ts";

/** What a backend that we do not know fills in, beyond any tool that it wraps, only it can say. */
const unknownBackend: ToolDialect = async (context) => {
  const { backend = "", builder, pyproject, hasProjectTable } = context;
  const location = pyproject.locate("build-system", "build-backend");
  if (hasProjectTable && pyproject.get("project", "dynamic") === undefined) {
    await warnOfRewriting(context);
  } else if (builder !== "unknown") {
    context.warn(`the project's own backend ${quote(backend)} is not run`, {
      location,
      notes: [`the configuration is read as ${builder} would read it`],
      help: "if the backend changes any metadata, give that a source in `[tool.dynameta.dynamic]`",
    });
  }
  if (builder === "maturin") return [];
  const fields = hasProjectTable ? FIELDS : (["name", "version"] as const);
  return fields.map((field) => needsRunning(field, `the backend ${quote(backend)}`, location));
};

export default unknownBackend;

/** The standard forbids a backend to change static fields, but one in the project's tree may try. */
async function warnOfRewriting(context: ToolContext): Promise<void> {
  const module = context.backend?.split(":")[0]?.replaceAll(".", "/");
  const access = /\b(METADATA|PKG-INFO|Requires-Dist|pyproject\.toml)\b/;
  for (const directory of [context.pyproject.get("build-system", "backend-path") ?? []].flat()) {
    for (const name of [`${module}.py`, `${module}/__init__.py`]) {
      await hookFileRules(context, {
        path: posix.join(String(directory), name),
        access,
        fields: [],
      });
    }
  }
}
