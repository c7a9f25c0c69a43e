import { isAbsolute } from "node:path";
import { isTable, type KeyPath, type Table, valueAt } from "../../core/files/toml.ts";
import { textsOf } from "../config/crate.ts";

/** A directory of libraries, for rustc or the linker; or what may be the name of a file. */
const PATH_IN_FLAGS = /-L[\s,]*(?:\w+=)?(?<directory>[^\s,]+)|(?:-T)?(?<file>[^\s,=@]+)/g;

export interface FlagPath {
  readonly key: KeyPath;
  /** Relative to the workspace, where cargo runs rustc. It need not exist. */
  readonly path: string;
  readonly isDirectory: boolean;
}

/** The words of a configuration's `rustflags` that may be paths, such as a linker script's. */
export function pathsInFlags(config: Table): FlagPath[] {
  const targets = Object.keys(isTable(config.target) ? config.target : {});
  const keys = [["build", "rustflags"], ...targets.map((name) => ["target", name, "rustflags"])];
  return keys.flatMap((key) => {
    const flags = textsOf([valueAt(config, key)].flat()).join(" ");
    return [...flags.matchAll(PATH_IN_FLAGS)]
      .map(({ groups: { directory, file = "" } = {} }) => ({
        key,
        path: directory ?? file,
        isDirectory: directory !== undefined,
      }))
      .filter(({ path }) => !isAbsolute(path));
  });
}
