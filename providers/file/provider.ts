import { basename, resolve } from "node:path";
import * as v from "valibot";
import {
  defineProvider,
  isScalarField,
  isTable,
  LIMITS,
  limitError,
  quote,
  type Readme,
  readmeContentType,
} from "../../core/sdk.ts";
import { contentTypeOption } from "../option.ts";
import { interpretText, requireExtra, type TextContext } from "../text/by-field.ts";
import { meaningfulLines } from "../text/lines.ts";
import { readRequirements } from "./requirements.ts";

export default defineProvider({
  name: "file",
  description:
    "Text files, read as the field needs: requirements, a pylock.toml, a readme, a line or a list",
  uses: "files",
  options: v.strictObject({
    file: v.pipe(
      v.union([v.string(), v.pipe(v.array(v.string()), v.minLength(1, "name at least one file"))]),
      v.description("A path, or a list of paths"),
    ),
    "content-type": contentTypeOption,
  }),
  async resolve(context) {
    const paths = [context.options.file].flat();
    const missing = await missingPaths(paths, context);
    if (missing.length === paths.length) {
      const verb = paths.length === 1 ? "does" : "do";
      return context.nothing(`${paths.map(quote).join(", ")} ${verb} not exist`);
    }
    if (missing[0] !== undefined) {
      throw context.error(`${quote(missing[0])} does not exist, but others in the list do`, {
        help: "create the file, or take it out of the list",
      });
    }
    if (context.field === "readme") {
      return readReadme(paths, context.options["content-type"], context);
    }
    if (context.field === "dependencies" || context.field === "optional-dependencies") {
      requireExtra(context);
      if (!paths.some(isLockFile)) return readRequirements(paths, context);
      const lists = [];
      for (const path of paths)
        lists.push(await (isLockFile(path) ? readLock : readRequirements)(path, context));
      return [...new Set(lists.flat())];
    }
    const [path = ""] = paths;
    if (context.field === "requires-python" && paths.length === 1 && isLockFile(path)) {
      return (
        (await readLock(path, context)) ??
        context.nothing(`${quote(path)} has no \`requires-python\``)
      );
    }
    return readValues(paths, context);
  },
});

/** PEP 751 fixes these names: `pylock.toml`, or `pylock.NAME.toml`. */
function isLockFile(path: string): boolean {
  return /^pylock\.([^.]+\.)?toml$/.test(basename(path));
}

async function readLock(path: string, context: TextContext): Promise<unknown> {
  return (await import("./pylock.ts")).readLock(path, context);
}

async function missingPaths(paths: string[], context: TextContext): Promise<string[]> {
  const missing = [];
  for (const path of paths) {
    if (!(await context.exists(path)) && !(await context.isDirectory(path))) missing.push(path);
  }
  return missing;
}

async function readTexts(paths: string[], context: TextContext): Promise<string[]> {
  const texts = [];
  let size = 0;
  for (const path of paths) {
    const text = await context.readText(path);
    size += text.length;
    if (size > LIMITS.valueSize)
      throw limitError("the size of the files together", LIMITS.valueSize);
    texts.push(text);
  }
  return texts;
}

async function readReadme(
  paths: string[],
  givenType: string | undefined,
  context: TextContext,
): Promise<Readme> {
  const text = (await readTexts(paths, context)).join("\n");
  // Plain text, such as a LICENSE at the end, can be part of either markup.
  const types = new Set(paths.map(readmeContentType).filter((type) => type !== undefined));
  if (types.size > 1) types.delete("text/plain");
  const type = givenType ?? (types.size === 1 ? [...types][0] : undefined);
  if (type !== undefined) return { text, "content-type": type };
  throw context.error(`the readme's type does not follow from ${paths.map(quote).join(", ")}`, {
    help: 'add `content-type = "text/markdown"`, `"text/x-rst"` or `"text/plain"` to the source',
  });
}

async function readValues(paths: string[], context: TextContext): Promise<unknown> {
  const { field } = context;
  const texts = await readTexts(paths, context);
  const values = [];
  for (const [index, text] of texts.entries()) {
    const file = resolve(context.root, paths[index] ?? "");
    const value = await interpretText(text, context, { file });
    if (paths.length > 1) {
      values.push(value);
      continue;
    }
    const [line] = typeof value === "string" ? meaningfulLines(text) : [];
    context.origin({ file, line: line?.number });
    return value;
  }
  if (values.every(Array.isArray)) return values.flat();
  if (field === "license") return { text: texts.join("\n") };
  if (!isScalarField(field) && values.every(isTable)) return mergeTables(values, context);
  throw context.error(`\`${field}\` takes one line, so it takes one file`, {
    help: "to try files in turn, write a list of sources: `[{ file = ... }, { file = ... }]`",
  });
}

function mergeTables(tables: Record<string, unknown>[], context: TextContext): unknown {
  const merged = new Map<string, unknown>();
  for (const [name, value] of tables.flatMap(Object.entries)) {
    const earlier = merged.get(name) ?? value;
    if (earlier !== value && !(isTable(earlier) && isTable(value))) {
      throw context.error(`two of the files give ${quote(name)} different values`, {
        help: "remove one of the two entries",
      });
    }
    merged.set(name, isTable(earlier) ? mergeTables([earlier, value], context) : value);
  }
  return Object.fromEntries(merged);
}
