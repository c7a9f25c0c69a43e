import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { Script } from "node:vm";
import { CodeCache } from "./code-cache.ts";

interface Chunk {
  exports: unknown;
  /** What `import.meta.url` became. */
  readonly url: string;
}

/**
 * Runs an entry of `bundle/chunks`, and gives its exports. This does the work of Node's module
 * loader, which alone would take half of the time that reading a project's metadata takes.
 */
export function loadEntry<Exports>(entry: string): Exports {
  const directory = join(__dirname, "../chunks");
  const cache = new CodeCache(process.env);
  const loaded = new Map<string, Chunk>();

  function run(name: string): Chunk {
    const filename = directory + sep + name;
    const source = readFileSync(filename);
    const cachedData = cache.read(name, source);
    const script = new Script(source.toString(), { filename, cachedData });
    if (cachedData === undefined || script.cachedDataRejected) {
      cache.writeAtExit(name, source, script);
    }
    const chunk = {
      exports: {},
      get url() {
        return require("node:url").pathToFileURL(filename).href;
      },
    };
    loaded.set(name, chunk);
    script.runInThisContext()(chunk, requireFromChunk);
    return chunk;
  }

  function requireFromChunk(specifier: string): unknown {
    if (!specifier.startsWith("./")) return require(specifier);
    const name = specifier.slice(2);
    return (loaded.get(name) ?? run(name)).exports;
  }

  return run(entry).exports as Exports;
}
