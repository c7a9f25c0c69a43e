import { FIELDS, quote } from "../../core/sdk.ts";
import { needsRunning } from "../shared/needs-running.ts";
import type { ToolDialect } from "../shared/tool.ts";

/** What a backend that we do not know fills in, beyond any tool that it wraps, only it can say. */
const foreignBackend: ToolDialect = (context) => {
  const { backend = "", pyproject, hasProjectTable } = context;
  const location = pyproject.locate("build-system", "build-backend");
  const tool = context.builder;
  const isStatic = hasProjectTable && pyproject.get("project", "dynamic") === undefined;
  if (tool !== "unknown" && !isStatic) {
    context.warn(`the project's own backend ${quote(backend)} is not run`, {
      location,
      notes: [`the configuration is read as ${tool} would read it`],
      help: "if the backend changes any metadata, give that a source in `[tool.dynameta.dynamic]`",
    });
  }
  if (tool === "maturin") return [];
  const fields = hasProjectTable ? FIELDS : (["name", "version"] as const);
  return fields.map((field) => needsRunning(field, `the backend ${quote(backend)}`, location));
};

export default foreignBackend;
