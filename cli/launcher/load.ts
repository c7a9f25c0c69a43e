import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import { CodeCache } from "./code-cache.ts";

type Program = typeof import("./program.ts");

const END_OF_HEAD = "\n// chunks\n";

/**
 * Runs the bundled program through a code cache, which Node 20's module loaders do not have.
 * Each `purpose` (a command or a hook) has its own, holding only the functions that it calls.
 */
export function loadProgram(purpose: string): Program {
  const filename = `${__dirname}/program.js`;
  const source = readFileSync(filename);
  const mark = source.indexOf(END_OF_HEAD);
  const headLength = mark === -1 ? source.length : mark + END_OF_HEAD.length;
  const cache = new CodeCache(purpose, source.subarray(0, headLength), source.length);
  const stored = cache.read();

  // Another project may need other modules, and the cache then grows to hold them too.
  const modules = new Set(stored?.modules);
  let isStale = false;
  const scripts = new Map<number, Script>();
  const compile = (start: number, end: number) => {
    const cachedData = stored?.code.get(start);
    const script = new Script(source.toString("utf8", start, end), { filename, cachedData });
    isStale ||= script.cachedDataRejected === true;
    scripts.set(start, script);
    return script.runInThisContext();
  };
  process.on("exit", (status) => {
    const hasGrown = modules.size > (stored?.modules.length ?? 0);
    if (status === 0 && (hasGrown || isStale)) cache.write([...modules], scripts, stored?.code);
  });

  // scripts/bundle/program.mjs writes the other side of this call.
  const module = { exports: {} };
  compile(0, headLength)(module, require, {
    noteModule: (number: number) => modules.add(number),
    compile: (start: number, end: number) => compile(headLength + start, headLength + end),
    get url() {
      return require("node:url").pathToFileURL(filename).href;
    },
  });
  return module.exports as Program;
}
