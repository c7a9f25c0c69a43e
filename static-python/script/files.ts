/** The parts of Python's library with which a script finds and reads the project's own files. */

import { posix } from "node:path";
import { type ProjectReader, quote } from "../../core/sdk.ts";
import { native, nativeFunction } from "../evaluate/native.ts";
import {
  asText,
  type Callable,
  cannot,
  type Instance,
  isInstance,
  Sequence,
  Uncertain,
  type Value,
} from "../evaluate/values.ts";
import type { ScriptState } from "./state.ts";

/** Paths start here, so that no value can depend on where the project lies. */
export const ROOT = "/\0project";

export function pathOf(value: Value = null): string {
  return (isInstance(value) ? value.text : undefined) ?? asText(value);
}

/** The path from the project's directory, which is `.` itself. */
export function projectPath(value: Value | undefined): string {
  const target = absolute(value);
  if (target !== ROOT && !target.startsWith(`${ROOT}/`)) throw cannot("a path outside the project");
  return target.slice(ROOT.length + 1) || ".";
}

/** The text of a `str`, or of the bytes of a file. */
export function sourceOf(value: Value = null): string {
  return (isInstance(value) ? byteTexts.get(value) : undefined) ?? asText(value);
}

const byteTexts = new WeakMap<Instance, string>();

export class ScriptFiles {
  /** The path of each text that was read. */
  readonly origins = new Map<string, string>();
  readonly #reader: ProjectReader;
  readonly #state: ScriptState;

  constructor(reader: ProjectReader, state: ScriptState) {
    this.#reader = reader;
    this.#state = state;
  }

  async read(file: Value | undefined, encoding: Value = null): Promise<string> {
    const path = projectPath(file);
    this.#state.checkUnchanged(path);
    if (!(await this.#reader.exists(path))) throw new Uncertain(`${quote(path)} does not exist`);
    const text = await this.#reader.readText(path);
    this.origins.set(text, path);
    return decoded(text, encoding);
  }

  /** `parameters` start with the path, the mode and the encoding, though `*` may come between. */
  opener(...parameters: string[]): Callable {
    return nativeFunction("open", [...parameters, "errors", "newline"], (given) => {
      const [file, mode, encoding, , newline = null] = given;
      if (newline !== null) throw cannot("`open()` with a `newline`");
      return this.#open(file, mode, encoding);
    });
  }

  osModules(): Instance[] {
    const abspath = nativeFunction("abspath", ["path"], ([path]) => absolute(path));
    const ofText = (name: string, run: (path: string) => Value) =>
      nativeFunction(name, ["p"], ([path]) => run(pathOf(path)));
    const path = native("os.path", {
      abspath,
      realpath: abspath,
      join: nativeFunction("join", undefined, join),
      dirname: ofText("dirname", dirname),
      basename: ofText("basename", basename),
      split: ofText("split", (text) => new Sequence("tuple", [dirname(text), basename(text)])),
      normpath: ofText("normpath", normalize),
      exists: nativeFunction("exists", ["path"], ([given]) => this.#is("any", given)),
      isfile: nativeFunction("isfile", ["path"], ([given]) => this.#is("file", given)),
      isdir: nativeFunction("isdir", ["s"], ([given]) => this.#is("directory", given)),
      pardir: "..",
      curdir: ".",
    });
    const chdir = nativeFunction("chdir", ["path"], ([given]) => {
      if (projectPath(given) !== ".") throw cannot("a change of directory");
      return null;
    });
    const getcwd = nativeFunction("getcwd", [], () => ROOT);
    return [native("os", { path, chdir, getcwd, pardir: "..", curdir: "." }), path];
  }

  pathClass(): Callable {
    const cwd = nativeFunction("cwd", [], () => this.#path(ROOT));
    const make = nativeFunction("Path", undefined, (parts) => this.#path(join(parts)));
    return { ...make, attribute: (name) => (name === "cwd" ? cwd : undefined) };
  }

  #path(written: string): Instance {
    // Unlike `normpath`, a `Path` keeps its `..`.
    const parts = written.split("/").filter((part) => part !== "" && part !== ".");
    const text = (written.startsWith("/") ? "/" : "") + parts.join("/") || ".";
    const make = (path: string) => this.#path(path);
    const joined = (more: readonly Value[]) => make(join([text, ...more]));
    const resolve = nativeFunction("resolve", ["strict"], () => make(absolute(text)));
    const members = native("Path", {
      get parent() {
        return make(posix.dirname(text));
      },
      get parents() {
        const above = (count: number) => text.split("/").slice(0, -count).join("/");
        return new Sequence(
          "tuple",
          parts.slice(text.startsWith("/") ? 1 : 0).map((_, at) => make(above(at + 1))),
        );
      },
      get name() {
        return basename(text);
      },
      resolve,
      absolute: resolve,
      joinpath: nativeFunction("joinpath", undefined, joined),
      __truediv__: nativeFunction("/", ["other"], joined),
      with_name: nativeFunction("with_name", ["name"], ([name = null]) =>
        make(join([dirname(text), name])),
      ),
      as_posix: nativeFunction("as_posix", [], () => text),
      exists: nativeFunction("exists", [], () => this.#is("any", text)),
      is_file: nativeFunction("is_file", [], () => this.#is("file", text)),
      read_text: nativeFunction("read_text", ["encoding", "errors"], ([encoding]) =>
        this.read(text, encoding),
      ),
      read_bytes: nativeFunction("read_bytes", [], async () => bytesOf(await this.read(text))),
      write_text: nativeFunction("write_text", ["data", "encoding"], () => this.#write(text)),
      open: nativeFunction("open", ["mode", "*", "encoding"], (rest) => this.#open(text, ...rest)),
    });
    return { ...members, text };
  }

  async #is(kind: "file" | "directory" | "any", value: Value | undefined): Promise<boolean> {
    const path = projectPath(value);
    this.#state.checkUnchanged(path);
    if (kind !== "directory" && (await this.#reader.exists(path))) return true;
    return kind !== "file" && this.#reader.isDirectory(path);
  }

  async #open(file?: Value, mode: Value = "r", encoding?: Value): Promise<Value> {
    if (/^[wa][bt]?$/.test(asText(mode))) {
      this.#write(file);
      const nothing = nativeFunction("write", undefined, () => null);
      return {
        ...native("file", { write: nothing, writelines: nothing, close: nothing }),
        close() {},
      };
    }
    if (!/^r[bt]?$/.test(asText(mode))) throw cannot(`the mode ${quote(asText(mode))}`);
    return openFile(await this.read(file, encoding), mode === "rb" && !encoding);
  }

  #write(file: Value | undefined): null {
    this.#state.noteWrite(projectPath(file));
    return null;
  }
}

function absolute(value: Value | undefined): string {
  return posix.resolve(ROOT, pathOf(value));
}

function join(parts: readonly Value[]): string {
  return parts.map(pathOf).reduce((base, part) => {
    if (part.startsWith("/")) return part;
    return base === "" || base.endsWith("/") ? base + part : `${base}/${part}`;
  }, "");
}

/** Unlike Node's, Python's is empty for a bare name. */
function dirname(path: string): string {
  return path.includes("/") ? posix.dirname(`${path}x`) : "";
}

function basename(path: string): string {
  const name = path.slice(path.lastIndexOf("/") + 1);
  if (name.includes("\0")) throw cannot("the name of the project's directory");
  return name;
}

function normalize(path: string): string {
  return posix.normalize(path).replace(/(?<=.)\/$/, "");
}

function decoded(text: string, encoding: Value = null): string {
  if (encoding === null || /^utf[-_]?8([-_]sig)?$/i.test(asText(encoding))) return text;
  const agreesOnAscii = /^(ascii|latin[-_]?1|iso[-_]?8859[-_]?\d+|cp1252)$/i.test(asText(encoding));
  if (agreesOnAscii && !/\P{ASCII}/u.test(text)) return text;
  throw cannot(`the encoding ${quote(asText(encoding))}`);
}

/** All that can be done with bytes is to decode or run them. */
function bytesOf(text: string): Instance {
  const decode = nativeFunction("decode", ["encoding", "errors"], ([encoding]) =>
    decoded(text, encoding),
  );
  const bytes = native("bytes", { decode });
  byteTexts.set(bytes, text);
  return bytes;
}

/** Once code that is passed over has had it, it is closed: that code could have read from it. */
function openFile(text: string, isBinary: boolean): Instance {
  let rest: string | undefined = text;
  const wrap = (part: string): Value => (isBinary ? bytesOf(part) : part);
  const take = (length = Number.POSITIVE_INFINITY): string => {
    if (rest === undefined) throw cannot("a file that was read or closed before");
    const taken = rest.slice(0, length);
    rest = length < rest.length ? rest.slice(length) : undefined;
    return taken;
  };
  const items = (): Value[] => (take().match(/[^\n]*\n|[^\n]+/g) ?? []).map(wrap);
  const close = () => {
    rest = undefined;
    return null;
  };
  const methods = native("file", {
    read: nativeFunction("read", [], () => wrap(take())),
    readline: nativeFunction("readline", [], () =>
      wrap(take(/^[^\n]*\n?/.exec(rest ?? "")?.[0].length)),
    ),
    readlines: nativeFunction("readlines", [], () => new Sequence("list", items())),
    close: nativeFunction("close", [], close),
  });
  return { ...methods, items, close };
}
