import { basename } from "node:path";
import * as v from "valibot";
import { defineProvider, type KeyPath, LIMITS, quote, valueAt } from "../core/sdk.ts";
import { contentTypeOption, option } from "./option.ts";
import { interpretText } from "./text/by-field.ts";
import { DATA_FORMATS } from "./text/data-formats.ts";
import { parsePerson } from "./text/people.ts";

const FORMATS_BY_NAME: readonly [name: RegExp, format: keyof typeof DATA_FORMATS][] = [
  [/\.json$/i, "json"],
  [/\.toml$/i, "toml"],
  [/\.(ini|cfg)$/i, "ini"],
  [/\.properties$/i, "properties"],
  [/^\.env\.|\.env$/i, "env"],
];

const SECRET_KEY = /(^|[_.-])(token|secret|password|passwd|credentials?|key)($|[_.-])/i;

export default defineProvider({
  name: "data",
  description: "A value from a JSON, TOML, INI, .env or .properties file",
  uses: "files",
  options: v.strictObject({
    data: v.pipe(v.string(), v.description("The file's path")),
    key: v.pipe(
      v.union([v.string(), v.pipe(v.array(v.string()), v.minLength(1, "name at least one key"))]),
      v.description(
        "The way to the value: keys and list indexes joined by dots, or a list of them",
      ),
    ),
    format: option(
      v.picklist(["json", "toml", "ini", "env", "properties"]),
      "By default, the file's suffix",
    ),
    "content-type": contentTypeOption,
  }),
  async resolve(context) {
    const {
      data: path,
      key,
      format = FORMATS_BY_NAME.find(([name]) => name.test(basename(path)))?.[1],
    } = context.options;
    if (format === undefined) {
      throw context.error(`the format of ${quote(path)} does not follow from its suffix`, {
        help: 'add `format = "json"`, `"toml"`, `"ini"`, `"env"` or `"properties"` to the source',
      });
    }
    const file = await DATA_FORMATS[format](path, context);
    if (format === "env" && context.state === "sdist") {
      const secret = Object.keys(file.tree as object).find((name) => SECRET_KEY.test(name));
      if (secret !== undefined) {
        // No line is given, as the warning would show it.
        context.warn(
          `${quote(path)} goes into the sdist, and ${quote(secret)} in it looks secret`,
          {
            help: "keep what the metadata needs in a file of its own",
          },
        );
      }
    }
    const keys = findKeys(file.tree, typeof key === "string" ? key.split(".") : key);
    const value = keys && file.exactValue(keys);
    if (keys === undefined || value === null) {
      return context.nothing(`${quote(path)} has no value at ${quote([key].flat().join("."))}`);
    }
    const origin = file.locate(keys);
    context.origin(origin);
    if (typeof value === "string") {
      // An origin with no line would have the value's own lines counted as the file's.
      return interpretText(value, context, origin.line === undefined ? context.location : origin);
    }
    if (context.field !== "authors" && context.field !== "maintainers") return value;
    return [value].flat().map((item) => (typeof item === "string" ? parsePerson(item) : item));
  },
});

/** A key may hold dots itself, as the section `options.extras_require` does. The shortest wins. */
function findKeys(tree: unknown, parts: readonly string[]): KeyPath | undefined {
  if (parts.length === 0) return [];
  for (let length = 1; length <= Math.min(parts.length, LIMITS.nesting); length++) {
    const text = parts.slice(0, length).join(".");
    const key = Array.isArray(tree) ? Number(/^\d+$/.exec(text)?.[0]) : text;
    const child = valueAt(tree, [key]);
    const rest = child === undefined ? undefined : findKeys(child, parts.slice(length));
    if (rest !== undefined) return [key, ...rest];
  }
  return undefined;
}
