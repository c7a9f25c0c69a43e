import { type ProviderContext, quote } from "../../core/sdk.ts";

/** Python's data, as `[project]` would hold it for the field. `name` is the Python name. */
export async function fieldValue(
  data: unknown,
  name: string,
  context: ProviderContext<unknown>,
): Promise<unknown> {
  const { field } = context;
  if (data === null) {
    const isDocstring = name === "__doc__";
    throw context.error(isDocstring ? "the module has no docstring" : `${quote(name)} is None`, {
      help: `${isDocstring ? "add one" : "give it a value"}, or take the ${field} from another source`,
    });
  }
  if (field === "version" && [data].flat().every(isVersionPart)) return [data].flat().join(".");
  if (typeof data !== "string") return data;
  const text = name === "__doc__" ? cleanDocstring(data) : data;
  if (field === "description")
    return name === "__doc__" ? text.split("\n")[0]?.trim() : text.trim();
  const { interpretText } = await import("../text/by-field.ts");
  return interpretText(text, context);
}

function isVersionPart(part: unknown): boolean {
  return ["string", "number", "bigint"].includes(typeof part);
}

/** Without the indentation that its lines share, and without blank lines around it. */
function cleanDocstring(docstring: string): string {
  const [first = "", ...rest] = docstring.split("\n");
  const indents = rest.map((line) => line.search(/\S/)).filter((indent) => indent >= 0);
  const margin = indents.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  return [first, ...rest.map((line) => line.slice(margin))].join("\n").trim();
}
