/** The little of Python's library with which a `setup.py` reads the project's own files. */

import { posix } from "node:path";
import { type ProjectReader, quote } from "../../core/sdk.ts";
import { PythonRegex } from "../patterns/regex.ts";
import type { Library } from "./interpreter.ts";
import { native, nativeFunction } from "./native.ts";
import {
  asInteger,
  asKey,
  asText,
  cannot,
  type Instance,
  Sequence,
  Uncertain,
  type Value,
} from "./values.ts";

/** Paths start here, so that no value can depend on where the project lies. */
const ROOT = "/\0project";

const FLAGS = { I: 2n, IGNORECASE: 2n, M: 8n, MULTILINE: 8n, S: 16n, DOTALL: 16n };

/** Whether a value holds the project's place on disk, which only the real script could give. */
export function holdsPlace(data: unknown): boolean {
  if (typeof data === "string") return data.includes("\0");
  return (
    typeof data === "object" &&
    Object.entries(data ?? {})
      .flat()
      .some(holdsPlace)
  );
}

export function scriptLibrary(reader: ProjectReader): Omit<Library, "isTool"> {
  const paths = new WeakMap<object, string>();
  const pathOf = (value: Value = null) =>
    (typeof value === "object" && value !== null ? paths.get(value) : undefined) ?? asText(value);
  const absolute = (value?: Value) => posix.resolve(ROOT, pathOf(value));
  const join = (parts: readonly Value[]) =>
    parts.map(pathOf).reduce((base, part) => {
      if (part.startsWith("/")) return part;
      return base === "" || base.endsWith("/") ? base + part : `${base}/${part}`;
    }, "");

  async function read(file: Value | undefined, encoding: Value = null): Promise<string> {
    if (encoding !== null && !/^utf[-_]?8$/i.test(asText(encoding))) {
      throw cannot(`the encoding ${quote(asText(encoding))}`);
    }
    const target = absolute(file);
    const path = target.slice(ROOT.length + 1);
    if (!target.startsWith(`${ROOT}/`)) throw cannot("a file outside the project");
    if (!(await reader.exists(path))) throw new Uncertain(`${quote(path)} does not exist`);
    return reader.readText(path);
  }

  async function openFile(file?: Value, mode: Value = "r", encoding?: Value): Promise<Value> {
    if (!/^rt?$/.test(asText(mode))) throw cannot(`the mode ${quote(asText(mode))}`);
    return textFile(await read(file, encoding));
  }

  function pathObject(path: string): Instance {
    const same = nativeFunction("resolve", [], () => pathObject(absolute(path)));
    const joined = (parts: readonly Value[]) => pathObject(join([path, ...parts]));
    const object = native("Path", {
      get parent() {
        return pathObject(posix.dirname(path));
      },
      resolve: same,
      absolute: same,
      joinpath: nativeFunction("joinpath", undefined, joined),
      __truediv__: nativeFunction("/", ["other"], joined),
      read_text: nativeFunction("read_text", ["encoding"], ([encoding]) => read(path, encoding)),
      open: nativeFunction("open", ["mode", "*", "encoding"], (rest) => openFile(path, ...rest)),
    });
    paths.set(object, path);
    return object;
  }

  const open = nativeFunction("open", ["file", "mode", "*", "encoding"], (all) => openFile(...all));
  const openEncoded = nativeFunction("open", ["filename", "mode", "encoding"], (all) =>
    openFile(...all),
  );
  const abspath = nativeFunction("abspath", ["path"], ([path]) => absolute(path));
  const osPath = native("os.path", {
    abspath,
    realpath: abspath,
    join: nativeFunction("join", undefined, join),
    dirname: nativeFunction("dirname", ["p"], ([path]) => dirname(pathOf(path))),
  });
  const Path = nativeFunction("Path", undefined, (parts) => pathObject(join(parts) || "."));
  const search = nativeFunction("search", ["pattern", "string", "flags"], searchText);
  return {
    globals: native("builtins", { open, __file__: `${ROOT}/setup.py` }),
    modules: new Map([
      ["os", native("os", { path: osPath })],
      ["os.path", osPath],
      ["io", native("io", { open })],
      ["codecs", native("codecs", { open: openEncoded })],
      ["pathlib", native("pathlib", { Path })],
      ["re", native("re", { search, ...FLAGS })],
    ]),
  };
}

/** Unlike Node's, Python's is empty for a bare name. */
function dirname(path: string): string {
  return path.includes("/") ? posix.dirname(`${path}x`) : "";
}

/** It can be read once, and never kept: a statement that we skip could have read from it. */
function textFile(text: string): Instance {
  let rest: string | undefined = text;
  const take = (): string => {
    const taken = rest;
    rest = undefined;
    if (taken === undefined) throw cannot("a file that was read or closed before");
    return taken;
  };
  const items = (): Value[] => take().match(/[^\n]*\n|[^\n]+/g) ?? [];
  const methods = native("file", {
    read: nativeFunction("read", [], take),
    readlines: nativeFunction("readlines", [], () => new Sequence("list", items())),
  });
  const close = () => {
    rest = undefined;
  };
  return { ...methods, items, close };
}

function searchText([pattern, text, flags = 0n]: readonly Value[]): Value {
  const bits = asInteger(flags);
  if (bits & ~(FLAGS.I | FLAGS.M | FLAGS.S)) throw cannot("this flag of `re`");
  const letters = (["I", "M", "S"] as const).filter((letter) => bits & FLAGS[letter]);
  const regex = new PythonRegex(asText(pattern), letters.join("").toLowerCase());
  const match = regex.search(asText(text));
  if (match === undefined) return null;
  const group = nativeFunction("group", ["group"], ([given = 0n]) => {
    const key = asKey(given);
    const found = typeof key === "string" ? match.named.get(key) : match.groups[Number(key)];
    if (found === undefined) throw cannot("a group that did not match");
    return found;
  });
  return native("re.Match", { group });
}
