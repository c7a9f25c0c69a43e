/** The little of Python's library that a build script commonly uses. */

import { basename } from "node:path";
import {
  LIMITS,
  limitError,
  type ProjectReader,
  quote,
  relativePosix,
  TomlDocument,
} from "../../core/sdk.ts";
import { builtin } from "../evaluate/builtins.ts";
import { Imported } from "../evaluate/imported.ts";
import type { Interpreter } from "../evaluate/interpreter.ts";
import type { PythonModule } from "../evaluate/module.ts";
import { native, nativeFunction } from "../evaluate/native.ts";
import {
  asText,
  type Callable,
  type Caller,
  cannot,
  Dict,
  freeze,
  type Instance,
  itemsOf,
  Sequence,
  type Value,
} from "../evaluate/values.ts";
import { codeLibrary, type RunModule } from "./code.ts";
import { projectPath, ROOT, ScriptFiles, sourceOf } from "./files.ts";
import { regexModule } from "./regexes.ts";
import type { Library, ScriptState } from "./state.ts";

/** The oldest Python 3 that today's build tools run on. */
const OLDEST_MINOR = 9n;

/** What a build frontend may put on the script's command line, beside paths. */
const BUILD_WORDS = [
  ...["egg_info", "dist_info", "sdist", "bdist_wheel", "editable_wheel", "gztar", "-q", "-k"],
  ...["--formats", "--dist-dir", "--output-dir", "--dist-info-dir", "--keep-egg-info"],
];

export function scriptLibrary(
  reader: ProjectReader,
  interpreter: Interpreter<PythonModule>,
  state: ScriptState,
  run: RunModule,
): Library {
  const files = new ScriptFiles(reader, state);
  const code = codeLibrary(reader, interpreter, files, run);
  const open = files.opener("file", "mode", "*", "encoding");
  const set = nativeFunction(
    "set",
    ["items"],
    ([items = ""]) => new Sequence("set", itemsOf(items)),
  );
  const builtIns = new Map<string, Value>([
    ...Object.entries(code.builtIns),
    ["open", open],
    ["set", set],
    ["print", doNothing("print")],
    ["next", nativeFunction("next", ["iterator", "default"], firstItem)],
    ["getattr", nativeFunction("getattr", ["object", "name"], attributeByName)],
  ]);
  const modules = [
    ...code.modules,
    ...files.osModules(),
    regexModule(),
    system(interpreter, state.outline.file),
    native("io", { open }),
    native("codecs", { open: files.opener("filename", "mode", "encoding") }),
    native("pathlib", { Path: files.pathClass() }),
    native("collections", { OrderedDict: builtin("dict") ?? null }),
    native("itertools", { chain: chainClass() }),
    native("textwrap", {
      dedent: nativeFunction("dedent", ["text"], ([text]) => dedent(asText(text))),
    }),
    native("warnings", { warn: doNothing("warn") }),
    dataModule("json", parseJson),
    ...["tomllib", "tomli"].map((name) =>
      dataModule(name, (text) => new TomlDocument(text, "TOML").table()),
    ),
  ];
  return {
    modules: new Map(modules.map((module) => [module.name, module])),
    builtIn(name, file) {
      if (name === "__file__") return `${ROOT}/${relativePosix(reader.root, file)}`;
      // Such as a star import of the tool gives.
      return name === state.entry ? new Imported(name, { file }) : builtIns.get(name);
    },
  };
}

function system(interpreter: Interpreter<PythonModule>, file: string): Instance {
  const partly = (name: string, compare: (other: Value) => number | undefined): Instance => ({
    ...native(name, {}),
    compare,
  });
  const startswith = nativeFunction("startswith", ["prefix"], ([prefix]) => {
    if (!BUILD_WORDS.some((each) => each.startsWith(asText(prefix)))) return false;
    throw cannot("`sys.argv`");
  });
  const word: Instance = {
    ...native("sys.argv", { startswith }),
    compare: (other) => (typeof other === "string" && !BUILD_WORDS.includes(other) ? 1 : undefined),
  };
  const minor = partly("sys.version_info", (other) =>
    typeof other === "bigint" && other < OLDEST_MINOR ? 1 : undefined,
  );
  const addRoot = (directory: Value | undefined) => {
    interpreter.addRoot(projectPath(directory));
    return null;
  };
  const version = new Sequence("tuple", [3n, minor, partly("sys.version_info", () => undefined)]);
  version.fields = ["major", "minor", "micro"];
  return native("sys", {
    argv: freeze(new Sequence("list", [basename(file), word, word, word])),
    version_info: version,
    path: native("sys.path", {
      insert: nativeFunction("insert", ["index", "path"], ([, directory]) => addRoot(directory)),
      append: nativeFunction("append", ["path"], ([directory]) => addRoot(directory)),
    }),
  });
}

/** Its arguments need not be known, since it neither keeps nor changes them. */
function doNothing(name: string): Callable {
  return { kind: "function", name, call: () => null };
}

function firstItem([iterator, fallback]: Value[]): Value {
  const isFresh = iterator instanceof Sequence && iterator.kind === "iterator";
  const [first = fallback] = isFresh ? iterator.items : [];
  if (!isFresh || first === undefined) throw cannot("`next()`", iterator ?? null);
  return first;
}

async function attributeByName([object = null, name]: Value[], caller: Caller): Promise<Value> {
  const isModule = typeof object === "object" && object?.kind === "module";
  const value = isModule ? await caller.globalsOf(object)(asText(name)) : undefined;
  if (value === undefined) throw cannot(`\`getattr()\` of ${quote(asText(name))}`, object);
  return value;
}

function chainClass(): Callable {
  const flatten = nativeFunction("from_iterable", ["iterable"], ([all]) => chain(itemsOf(all)));
  const attribute = (name: string) => (name === flatten.name ? flatten : undefined);
  return { ...nativeFunction("chain", undefined, chain), attribute };
}

function chain(iterables: readonly Value[]): Sequence {
  const chained = new Sequence("iterator");
  for (const iterable of iterables) for (const item of itemsOf(iterable)) chained.append(item);
  return chained;
}

function dedent(text: string): string {
  const lines = text.split("\n").map((line) => (/^[ \t]*$/.test(line) ? "" : line));
  let margin: string | undefined;
  for (const line of lines.filter((each) => each !== "")) {
    margin ??= /^[ \t]*/.exec(line)?.[0] ?? "";
    while (!line.startsWith(margin)) margin = margin.slice(0, -1);
  }
  return lines.map((line) => line.slice(margin?.length)).join("\n");
}

function dataModule(name: string, parse: (text: string) => unknown): Instance {
  return native(name, {
    loads: nativeFunction("loads", ["s"], ([text]) => fromData(parse(sourceOf(text)))),
    load: nativeFunction("load", ["fp"], ([file]) =>
      fromData(parse(itemsOf(file).map(sourceOf).join(""))),
    ),
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw cannot("this JSON");
  }
}

function fromData(data: unknown, depth = 0): Value {
  if (depth > LIMITS.nesting) throw limitError("the nesting of a value", LIMITS.nesting);
  if (data === null || typeof data === "string" || typeof data === "boolean") return data;
  if (Array.isArray(data))
    return new Sequence(
      "list",
      data.map((item) => fromData(item, depth + 1)),
    );
  // A number's text is lost: `1.0` would pass for an integer.
  if (typeof data !== "object" || data instanceof Date)
    return cannot("a number or date in a data file");
  const dict = new Dict();
  for (const [key, item] of Object.entries(data)) dict.set(key, fromData(item, depth + 1));
  return dict;
}
