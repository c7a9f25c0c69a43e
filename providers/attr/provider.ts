import * as v from "valibot";
import { defineProvider, type ProviderContext, quote } from "../../core/sdk.ts";
import { takeLiteral, topAssignments } from "../../static-python/evaluate/first-literal.ts";
import type { PythonModule } from "../../static-python/evaluate/module.ts";
import { openModule, readGlobal } from "../../static-python/evaluate/read.ts";
import { contentTypeOption } from "../option.ts";
import { fieldValue } from "./field-value.ts";

const options = v.strictObject({
  attr: v.pipe(
    v.string(),
    v.description("A module and a name in it, such as `pkg.__version__` or `pkg.__doc__`"),
  ),
  "package-dir": v.optional(
    v.pipe(
      v.record(v.string(), v.string()),
      v.description('The directory of each package, or under "" of all, as in setuptools'),
    ),
  ),
  "content-type": contentTypeOption,
});

type Context = ProviderContext<v.InferOutput<typeof options>>;

export default defineProvider({
  name: "attr",
  description: "A value in a Python module, worked out without running Python",
  uses: "files",
  options,
  resolve: (context) =>
    resolveAttr(context, context.options.attr, (module, name) => readGlobal(context, module, name)),
});

/** setuptools' `attr:`, which imports the module only if the first assignment is no literal. */
export const setuptoolsAttr = defineProvider({
  name: "attr",
  uses: "files",
  options,
  resolve(context) {
    const { attr } = context.options;
    return resolveAttr(
      context,
      attr.includes(".") ? attr : `__init__.${attr}`,
      async (module, name) => {
        const { value: first } = await topAssignments(module.outline, name).next();
        if (first?.value === undefined) return readGlobal(context, module, name);
        return takeLiteral(context, module.outline, first, { name, tool: "setuptools" });
      },
    );
  },
});

async function resolveAttr(
  context: Context,
  attr: string,
  read: (module: PythonModule, name: string) => Promise<unknown>,
): Promise<unknown> {
  const path = attr.split(".");
  const name = path.pop() ?? "";
  if (path.length === 0 || ![...path, name].every((part) => /^[-\w\u0080-\uffff]+$/.test(part))) {
    throw context.error(`${quote(attr)} is not a module and a name in it`, {
      help: 'join them with dots, as in `attr = "pkg.__version__"`',
    });
  }
  const module = await openModule(context, path, context.options["package-dir"]);
  if (module === undefined) {
    return context.nothing(`the project has no Python module ${quote(path.join("."))}`);
  }
  return fieldValue(await read(module, name), name, context);
}
