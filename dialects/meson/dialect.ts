/** meson-python: what is written out in the `project()` call of meson.build. */

import { resolve } from "node:path";
import { type Field, type Location, lineAt, type Rule, Source } from "../../core/sdk.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import { dynamicFields, type ToolDialect } from "../shared/tool.ts";

const TOKEN = /#.*|'''[\s\S]*?'''|'(?:[^'\\\n]|\\.)*'|\w+|\S/g;
const STRINGS = /^(?:'[^'\\]+'(?:,|$))+$/;

interface Argument {
  /** Its tokens, without spaces and comments. */
  text: string;
  readonly offset: number;
}

const meson: ToolDialect = async ({ root, readText, hasProjectTable, pyproject }) => {
  const text = await readText("meson.build");
  const call = projectArguments(text);
  const file = resolve(root, "meson.build");
  const rule = (field: Field, argument: Argument | undefined): Rule[] => {
    if (argument === undefined) return [];
    const location = { file, line: lineAt(text, argument.offset) };
    return [{ field, sources: [sourceOf(field, argument.text.replace(/^\w+:/, ""), location)] }];
  };
  const named = (keyword: string) => call.find(({ text }) => text.startsWith(`${keyword}:`));
  const dynamic = dynamicFields({ pyproject });
  const takesFiles = !hasProjectTable || dynamic.includes("license-files");
  // meson-python looks for no licence file by its name.
  const noFiles = computedSource("meson", { file }, () => []);
  const [files] = rule("license-files", takesFiles ? named("license_files") : undefined);
  return [
    ...rule("version", named("version")),
    ...rule("license", named("license")),
    ...(hasProjectTable ? [] : rule("name", call[0])),
    files ?? { field: "license-files", sources: [noFiles], undeclared: true },
  ];
};

export default meson;

function sourceOf(field: Field, code: string, location: Location): Source {
  const isList = field.startsWith("license") && code.startsWith("[");
  const inFiles = field === "version" ? /^files\((.*)\)$/.exec(code)?.[1] : undefined;
  const items = inFiles ?? (isList ? code.slice(1, -1) : code);
  const texts = STRINGS.test(items) ? items.split("'").filter((_, index) => index % 2 === 1) : [];
  const [first] = texts;
  if (first === undefined || (texts.length > 1 && field !== "license-files")) {
    return needsRunningSource("meson, as the value is computed", location);
  }
  if (field === "license-files") return computedSource("meson", location, () => texts);
  if (inFiles !== undefined) return new Source("file", { file: first }, location);
  return computedSource("meson", location, () => first);
}

/** meson requires the call to be the first statement. */
function projectArguments(text: string): Argument[] {
  const [name, open, ...tokens] = [...text.matchAll(TOKEN)].filter(
    ([token]) => !token.startsWith("#"),
  );
  if (name?.[0] !== "project" || open?.[0] !== "(") return [];
  const found: Argument[] = [];
  let current: Argument | undefined;
  let depth = 0;
  for (const { 0: token, index } of tokens) {
    if ("([{".includes(token)) depth++;
    if (")]}".includes(token) && --depth < 0) return found;
    if (token === "," && depth === 0) {
      current = undefined;
    } else if (current === undefined) {
      current = { text: token, offset: index };
      found.push(current);
    } else {
      current.text += token;
    }
  }
  return [];
}
