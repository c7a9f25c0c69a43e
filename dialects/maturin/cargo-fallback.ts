import { FIELDS, type Field, relativePosix, Source } from "../../core/sdk.ts";
import { CARGO_FIELDS } from "../../providers/cargo/fields.ts";
import { findManifest, packageValue } from "../../providers/cargo/manifest.ts";
import { hasSetupFiles } from "../setuptools/project.ts";
import { dynamicFields, type ToolContext, type ToolDialect } from "../shared/tool.ts";

/** Fields that maturin fills from Cargo.toml whether or not they are listed in `dynamic`. */
const UNDECLARED: readonly Field[] = ["version", "license-files"];

/** Fields with no counterpart in Cargo.toml that change nothing in an installation. */
const DESCRIPTIVE: readonly Field[] = ["maintainers", "classifiers"];

/** The source of last resort, which gives what maturin gives. */
const cargo: ToolDialect = async (context) => {
  const manifest = findManifest(context.root, context.pyproject);
  if (manifest === undefined) return [];
  const tool = context.builder;
  const isLikeMaturin = tool === "maturin" || tool === "dynameta";
  // Without `[project]`, another tool's metadata must not gain fields from a crate beside it.
  if (!context.hasProjectTable && (!isLikeMaturin || (await hasSetupFiles(context)))) return [];

  const path = relativePosix(context.root, manifest);
  const sources = [new Source("cargo", { cargo: path }, { file: manifest })];
  if (!isLikeMaturin) return CARGO_FIELDS.map((field) => ({ field, sources }));
  const supplied = CARGO_FIELDS.map((field) => ({
    field,
    sources,
    optional: field !== "name" && field !== "version",
    undeclared: UNDECLARED.includes(field),
  }));
  if (!context.hasProjectTable) return supplied;
  if (tool === "maturin") await setHomePage(context, manifest);
  // maturin accepts any field in `dynamic`, and leaves empty what Cargo.toml cannot give.
  const unsupplied = FIELDS.filter((field) => !supplied.some((rule) => rule.field === field));
  const empty = tool === "maturin" ? unsupplied : DESCRIPTIVE;
  return [...supplied, ...empty.map((field) => ({ field, sources: [], optional: true }))];
};

export default cargo;

/** Whatever `[project]` says, maturin publishes the crate's `homepage` in a header of its own. */
async function setHomePage(context: ToolContext, manifest: string): Promise<void> {
  if (dynamicFields(context).includes("urls")) return;
  const homepage = await packageValue(context, await context.readToml(manifest), "homepage");
  if (typeof homepage?.value === "string") context.setHeader("Home-page", [homepage.value]);
}
