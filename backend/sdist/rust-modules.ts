/**
 * The files that rustc reads for a target, found without rustc: modules, and what the `include`
 * macros name. Every `cfg` but `test` counts as on, since an sdist is for all platforms.
 */

import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, resolve } from "node:path";
import { attempt } from "../../core/files/paths.ts";

/** A file that another names. */
export interface RustInput {
  /** Where the path leads if no symlink bends it, as in an sdist. */
  readonly place: string;
  /** Where it leads on this disk. */
  readonly file: string;
  /** The path as it is written, the directory that it starts from, and the file that has it. */
  readonly path: string;
  readonly base: string;
  readonly from: string;
  /** It is under a `cfg` or in a macro, so a build may do without it. */
  readonly isConditional: boolean;
}

interface Mention extends Pick<RustInput, "path" | "base" | "isConditional"> {
  /** Which kind of file it is. The modules of a `file` lie in a directory named after it. */
  readonly kind: "root" | "file" | "data";
}

/** A pair of braces. */
interface Scope {
  /** Where `mod x;` looks, and where `#[path]` starts from. */
  readonly modules: string;
  readonly paths: string;
  readonly isConditional: boolean;
  readonly isTest: boolean;
}

const MAY_NAME_FILES = /\bmod\s+[^\s{;]+\s*;|\binclude(_str|_bytes)?!/;

/** Comments and literals are matched only to be passed over. */
const TOKEN = new RegExp(
  [
    String.raw`\/\/[^\n]*|\/\*`,
    String.raw`\b[bc]?r(?<hashes>#*)".*?"\k<hashes>`,
    String.raw`"[^"\\]*(?:\\.[^"\\]*)*"|'(?:\\.[^']*|[^'\\]{1,2})'`,
    String.raw`#\[(?=(?<attribute>[^\]]*))`,
    String.raw`\bmod\s+(?:r#)?(?<module>[^\s{;$()]+)\s*[{;]`,
    String.raw`\b(?<macro>include(?:_str|_bytes)?)!\s*[({[](?=(?<argument>[^;]{0,500}))`,
    "[{};]",
  ].join("|"),
  "gs",
);

const FROM_MANIFEST = /^\s*concat!\s*\(\s*env!\s*\(\s*"CARGO_MANIFEST_DIR"\s*\)\s*,/;

/** All that `roots`, the root files of targets of the crate in `crate`, bring in. */
export function rustInputs(crate: string, roots: readonly string[]): RustInput[] {
  const inputs: RustInput[] = [];
  const seen = new Set<string>();
  const visit = (file: string, { kind, isConditional }: Omit<Mention, "path" | "base">): void => {
    const key = `${kind} ${resolve(file)}`;
    if (kind === "data" || seen.has(key)) return;
    seen.add(key);
    for (const mention of mentionsIn(file, kind, crate)) {
      const { path, base } = mention;
      const written = isAbsolute(path) ? path : `${base}/${path}`;
      if (!attempt(() => statSync(written, { throwIfNoEntry: false }))?.isFile()) continue;
      const place = resolve(written);
      const found = { ...mention, isConditional: isConditional || mention.isConditional };
      inputs.push({ ...found, place, file: onDisk(written, place), from: resolve(file) });
      visit(written, found);
    }
  };
  for (const root of roots) visit(root, { kind: "root", isConditional: false });
  return inputs;
}

/** After a link to a directory, `..` leads to the parent of the link's target. */
function onDisk(written: string, place: string): string {
  if (!written.includes("..")) return place;
  const real = realpathSync.native(written);
  return attempt(() => realpathSync.native(place)) === real ? place : real;
}

function* mentionsIn(file: string, kind: Mention["kind"], crate: string): Generator<Mention> {
  const text = attempt(() => readFileSync(file, "utf8")) ?? "";
  if (!MAY_NAME_FILES.test(text)) return;
  const paths = dirname(file);
  const modules = kind === "root" ? paths : `${paths}/${basename(file, ".rs")}`;
  const outer: Scope[] = [];
  let scope: Scope = { modules, paths, isConditional: false, isTest: false };
  let attributes = "";
  for (const [token, { attribute, module, macro, argument = "" }] of tokensOf(text)) {
    if (attribute !== undefined) attributes += `#${attribute.trim()}]`;
    const isTest = scope.isTest || /#(test|cfg\((all\()?(doc)?test\b[^\]]*)\]/.test(attributes);
    const isConditional = scope.isConditional || attributes.includes("#cfg");
    if (macro !== undefined && !isTest) {
      yield* included(macro, argument, { file, crate, isConditional });
    } else if (module !== undefined && token.endsWith(";") && !isTest) {
      yield* moduleFiles(module, attributes, { ...scope, isConditional });
    } else if (token.endsWith("{")) {
      outer.push(scope);
      scope = { ...scope, isTest, isConditional: isConditional || module === undefined };
      if (module !== undefined) scope = { ...scope, ...inlineModule(module, attributes, scope) };
    } else if (token === "}") {
      scope = outer.pop() ?? scope;
    }
    if (/[{};]$/.test(token)) attributes = "";
  }
}

function* tokensOf(text: string): Generator<[string, Partial<Record<string, string>>]> {
  const pattern = new RegExp(TOKEN);
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) {
    const [token] = match;
    if (token === "/*") pattern.lastIndex = endOfComment(text, pattern.lastIndex);
    else if (!/^(\/\/|["']|[bc]?r[#"])/.test(token)) yield [token, match.groups ?? {}];
  }
}

/** Block comments nest. */
function endOfComment(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(text);
    if (mark === null) return text.length;
    depth += mark[0] === "/*" ? 1 : -1;
  }
  return marks.lastIndex;
}

function pathsIn(attributes: string): string[] {
  return [...attributes.matchAll(/\bpath\s*=\s*r?#*"([^"]*)"/g)].map(([, path = ""]) => path);
}

function inlineModule(name: string, attributes: string, scope: Scope): Partial<Scope> {
  const [path] = pathsIn(attributes);
  const directory = path === undefined ? `${scope.modules}/${name}` : `${scope.paths}/${path}`;
  return { modules: directory, paths: directory };
}

function* moduleFiles(name: string, attributes: string, scope: Scope): Generator<Mention> {
  const { isConditional } = scope;
  for (const path of pathsIn(attributes)) {
    yield { kind: "root", base: scope.paths, path, isConditional };
  }
  // Under `cfg_attr`, the usual places count as well.
  if (/#path\b/.test(attributes)) return;
  yield { kind: "file", base: scope.modules, path: `${name}.rs`, isConditional };
  yield { kind: "root", base: scope.modules, path: `${name}/mod.rs`, isConditional };
}

/** The path is a literal, or literals that are joined to the crate's directory. */
function* included(
  macro: string,
  argument: string,
  { file, crate, isConditional }: { file: string; crate: string; isConditional: boolean },
): Generator<Mention> {
  const literals = argument.replace(FROM_MANIFEST, "");
  const list = /^\s*(concat!\s*\()?(\s*r?#*"[^"]*"#*\s*,?)+\s*[)\]}]/.exec(literals)?.[0] ?? "";
  const text = [...list.matchAll(/"([^"]*)"/g)].map(([, piece]) => piece).join("");
  if (text === "") return;
  const kind = macro === "include" ? "root" : "data";
  if (literals === argument) yield { kind, base: dirname(file), path: text, isConditional };
  else yield { kind, base: crate, path: `.${text}`, isConditional };
}
