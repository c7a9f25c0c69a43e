import { posix } from "node:path";
import { parse, stringify } from "smol-toml";
import { isTable, type Table, valueAt } from "../../core/files/toml.ts";
import { textsIn } from "../../core/files/toml-data.ts";
import type { SdistTree } from "./sdist-tree.ts";

/** The tables that say where crates come from, and those of their keys that hold a path. */
const SOURCE_TABLES = ["patch", "paths", "registries", "source"];
const PATH_KEY = /^paths\.|^patch\..+\.path$|^source\..+\.(directory|local-registry)$/;

/**
 * maturin gives its `config` to the compile, but not to the `cargo metadata` before it. So what that
 * needs of the files `configs`, outermost first, is repeated in the configuration at the top.
 */
export function repeatSourcesAtTop(sdist: SdistTree, configs: readonly string[]): void {
  const read = (path: string): Table => parse(sdist.text(path)?.replace(/^\uFEFF/, "") ?? "");
  const path = sdist.get(".cargo/config") ? ".cargo/config" : ".cargo/config.toml";
  for (const config of configs) {
    const tables = Object.entries(read(config)).filter(([key]) => SOURCE_TABLES.includes(key));
    if (tables.length === 0) continue;
    const sources = Object.fromEntries(tables);
    for (const [key, text] of textsIn(sources)) {
      if (!PATH_KEY.test(key.join("."))) continue;
      const fromTop = posix.join(config, "../..", text);
      Reflect.set(Object(valueAt(sources, key.slice(0, -1))), String(key.at(-1)), fromTop);
    }
    sdist.put({ path, content: { data: stringify(merged(read(path), sources)) } });
  }
}

/** As cargo merges two configuration files. */
function merged(outer: unknown, inner: unknown): unknown {
  if (Array.isArray(outer) && Array.isArray(inner)) return [...outer, ...inner];
  if (!isTable(outer) || !isTable(inner)) return inner;
  const entries = Object.entries(inner).map(([key, value]) => [key, merged(outer[key], value)]);
  return { ...outer, ...Object.fromEntries(entries) };
}
