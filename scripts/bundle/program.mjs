// The command and the hooks, as the one file that cli/launcher/load.ts runs.
//
// V8 scans all of a script before it runs any, and a run needs a third of the program at most. So
// the file is a series of scripts: a short head, then a chunk for each set of modules that are
// always loaded together. Only those that a run reaches are compiled.

import { createHash } from "node:crypto";
import { isBuiltin } from "node:module";
import { basename } from "node:path";
import { Script } from "node:vm";

/** cli/launcher/load.ts ends the head here. */
const END_OF_HEAD = "\n// chunks\n";

// esbuild writes these statements in one form. What only looks like one names no chunk or module.
const IMPORT = /\bimport\s*(?:([\w$\s,*{}]+?)\s*from\s*)?"([^"]+)";/g;
const EXPORT = /export\s*\{([^{}]*)\};\s*$/;
const LAZY_IMPORT = /\bimport\("([^"]+)"\)/g;

/** A chunk takes a copy of what it imports, and so would miss a later assignment. */
export function withConstantExports(text, path) {
  if (/^export (let|var) /m.test(text)) throw new Error(`${path}: an export must be a constant`);
  return text;
}

/** `a as b, c` as `[["a", "b"], ["c", "c"]]`. */
function namesIn(list) {
  const items = list.split(",").map((item) => item.trim().split(/\s+as\s+/));
  return items.filter(([name]) => name).map(([name, alias = name]) => [name, alias]);
}

/** What an import statement binds, as declarations. Only Node's own modules have a default. */
function declarations(clause, module) {
  const [, whole, list] = /^(?:\*\s*as\s+)?([\w$]+)?,?\s*(?:\{([^}]*)\})?$/.exec(clause);
  const pattern = namesIn(list ?? "").map(([name, alias]) => `${name}:${alias}`);
  return (whole ? `var ${whole}=${module};` : "") + (list ? `var{${pattern}}=${module};` : "");
}

/** An ES module as a function that returns its exports, which must be constants. */
function asFunction(text, load) {
  let head = "";
  const body = text
    .replace(IMPORT, (statement, clause, path) => {
      if (load(path) === undefined) return statement;
      head += clause ? declarations(clause.trim(), load(path)) : `${load(path)};`;
      return ";";
    })
    // A cached script cannot use `import()`, even of Node's own modules.
    .replace(LAZY_IMPORT, (call, path) =>
      load(path) === undefined ? call : `Promise.resolve().then(()=>${load(path)})`,
    )
    .replace(
      EXPORT,
      (_, list) => `;return{${namesIn(list).map(([name, alias]) => `${alias}:${name}`)}}`,
    );
  return `(function(loadChunk,require,launcher){"use strict";${head}${body}\n});\n`;
}

/** Fails the bundling, rather than some later run, if the patterns above missed or overreached. */
function checkedFunction(text, load, imports) {
  const found = [...text.matchAll(IMPORT), ...text.matchAll(LAZY_IMPORT)].filter((match) =>
    load(match.at(-1)),
  );
  const expected = imports.filter(({ kind }) => kind !== "require-call");
  if (found.length !== expected.length) {
    throw new Error(`a chunk has ${expected.length} imports, and ${found.length} were recognised`);
  }
  const code = asFunction(text, load);
  new Script(code);
  return code;
}

/** Joins the ES modules that esbuild split `entry` into. */
export function joinChunks(outputFiles, metafile, entry) {
  const names = outputFiles.map(({ path }) => `./${basename(path)}`);
  const load = (path) => {
    if (names.includes(path)) return `loadChunk(${names.indexOf(path)})`;
    return isBuiltin(path) ? `require("${path}")` : undefined;
  };
  const importsOf = new Map(
    Object.entries(metafile.outputs).map(([path, { imports }]) => [basename(path), imports]),
  );
  const chunks = outputFiles.map(({ path, text }) =>
    checkedFunction(text, load, importsOf.get(basename(path))),
  );
  const offsets = [0];
  for (const chunk of chunks) offsets.push(offsets.at(-1) + Buffer.byteLength(chunk));
  // The code cache compares the head alone, so that must change whenever a chunk does.
  const digest = createHash("sha256").update(chunks.join("")).digest("hex");
  const head = `(function (module, require, launcher) { // ${digest}
  const offsets = [${offsets}], loaded = [];
  function loadChunk(number) {
    launcher.noteModule(number);
    return loaded[number] ??= launcher.compile(offsets[number], offsets[number + 1])(loadChunk, require, launcher) ?? {};
  }
  module.exports = ${load(`./${entry}`)};
});`;
  return head + END_OF_HEAD + chunks.join("");
}
