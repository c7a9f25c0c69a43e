/** meson-python: what is written out in the `project()` call of meson.build. */

import { resolve } from "node:path";
import { type Field, lineAt, type Rule, Source } from "../../core/sdk.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import type { ToolDialect } from "../shared/tool.ts";

const TOKEN = /#.*|'''[\s\S]*?'''|'(?:[^'\\\n]|\\.)*'|\w+|\S/g;

interface Argument {
  /** Its tokens, without spaces and comments. */
  text: string;
  readonly offset: number;
}

const meson: ToolDialect = async ({ root, readText, hasProjectTable }) => {
  const text = await readText("meson.build");
  const call = projectArguments(text);
  const rule = (field: Field, argument: Argument | undefined, keyword = ""): Rule[] => {
    if (argument === undefined) return [];
    const location = { file: resolve(root, "meson.build"), line: lineAt(text, argument.offset) };
    const value = argument.text.slice(keyword.length);
    const literal = /^'([^'\\]*)'$/.exec(value)?.[1];
    const file = field === "version" ? /^files\('([^'\\]*)',?\)$/.exec(value)?.[1] : undefined;
    if (file !== undefined) return [{ field, sources: [new Source("file", { file }, location)] }];
    const source = literal
      ? computedSource("meson", location, () => literal)
      : needsRunningSource("meson, as the value is computed", location);
    return [{ field, sources: [source] }];
  };
  const version = call.find((argument) => argument.text.startsWith("version:"));
  return [
    ...rule("version", version, "version:"),
    ...(hasProjectTable ? [] : rule("name", call[0])),
  ];
};

export default meson;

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
