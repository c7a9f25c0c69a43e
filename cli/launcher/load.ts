import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import { CodeCache } from "./code-cache.ts";

type Program = typeof import("./program.ts");

/**
 * Runs the bundled program through a code cache, which Node 20's module loaders do not have.
 * Each `purpose` (a command or a hook) has its own, holding only the functions that it calls.
 */
export function loadProgram(purpose: string): Program {
  const filename = `${__dirname}/${purpose === "metadata" ? "metadata" : "program"}.js`;
  const source = readFileSync(filename);
  const cache = new CodeCache(purpose, source);
  const stored = cache.read();
  const script = new Script(source.toString(), { filename, cachedData: stored?.code });

  // Another project may need other modules, and the cache then grows to hold them too.
  const modules = new Set(script.cachedDataRejected ? [] : stored?.modules);
  const cachedCount = modules.size;
  process.on("exit", (status) => {
    if (status === 0 && modules.size > cachedCount) cache.write([...modules], script);
  });

  // scripts/bundle/code.mjs writes the other side of this call.
  const module = { exports: {} };
  script.runInThisContext()(module, require, {
    noteModule: (number: number) => modules.add(number),
    get url() {
      return require("node:url").pathToFileURL(filename).href;
    },
  });
  return module.exports as Program;
}
