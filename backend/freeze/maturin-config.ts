import { posix } from "node:path";
import { parse, stringify } from "smol-toml";
import { type Table, valueAt } from "../../core/files/toml.ts";
import { configValue, pathKeysIn } from "../cargo/config.ts";
import type { SdistTree } from "./sdist-tree.ts";

/** The tables that say where crates come from. */
const SOURCE_TABLES = ["patch", "paths", "registries", "source"];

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
    for (const key of pathKeysIn(sources)) {
      const fromTop = posix.join(config, "../..", String(valueAt(sources, key)));
      Reflect.set(Object(valueAt(sources, key.slice(0, -1))), String(key.at(-1)), fromTop);
    }
    const merged = configValue([{ data: sources }, { data: read(path) }]);
    sdist.put({ path, content: { data: stringify(merged) } });
  }
}
