import { DynametaError, type KeyPath, type Location, quote, type Table } from "../../core/sdk.ts";
import { type GivenArgument, Imported } from "../../static-python/evaluate/imported.ts";
import { namedArguments, type SetupCall } from "../setuptools/setup-call.ts";
import { unknownIn } from "../setuptools/unknowns.ts";
import type { ForeignTable } from "../shared/foreign-table.ts";

const FIRST = ["target", "path", "args", "cargo_manifest_args", "features"];

/** setuptools-rust's classes: the list that each stands for, and its parameters in their order. */
export const RUST_CLASSES = {
  RustExtension: {
    list: "ext-modules",
    parameters: [
      ...FIRST,
      ...["rustc_flags", "rust_version", "quiet", "debug", "binding", "strip", "script", "native"],
      ...["optional", "py_limited_api", "env", "generated_files", "data_files"],
    ],
  },
  RustBin: {
    list: "bins",
    parameters: [...FIRST, "rust_version", "quiet", "debug", "strip", "optional", "env"],
  },
} as const;

const ENUMS = new Map([
  ["binding", "Binding"],
  ["strip", "Strip"],
]);

interface Item {
  readonly location: Location;
  readonly arguments: ReadonlyMap<string, GivenArgument>;
}

/** `rust_extensions` of `setup()`, as `[tool.setuptools-rust]` would have it. */
export function setupPyExtensions(setup: SetupCall, mention: Location): ForeignTable {
  const items = new Map<unknown, Item[]>();
  const table: Record<string, Table[]> = {};
  for (const call of declaredCalls(setup, mention)) {
    const { list, parameters } = classOf(call);
    const given = namedArguments(call, parameters);
    const entries = [...given]
      .filter(([, { value }]) => value !== null)
      .map(([name, argument]) => [name.replaceAll("_", "-"), settingOf(name, argument)]);
    if (!items.has(list)) items.set(list, []);
    items.get(list)?.push({ location: call.location, arguments: given });
    table[list] ??= [];
    table[list].push(Object.fromEntries(entries));
  }
  const locate = ([list, index, key]: KeyPath): Location => {
    const item = items.get(list)?.[Number(index)];
    const argument = item?.arguments.get(String(key).replaceAll("-", "_"));
    return (argument ?? item)?.location ?? { file: mention.file };
  };
  return { name: "the extensions of setup.py", table, locate, locateKey: locate };
}

function declaredCalls({ keywords, hidden, cause }: SetupCall, mention: Location): Imported[] {
  const keyword = keywords.get("rust_extensions");
  if (keyword === undefined && cause) throw uncertainFrom(cause, hidden);
  if (keyword === undefined)
    throw uncertain("`setup()` is not given `rust_extensions` by name", mention);
  const value = keyword.partial;
  if (Array.isArray(value) && value.every((item) => item instanceof Imported)) return value;
  const doubt = [value].flat().find((item) => item instanceof DynametaError);
  if (doubt !== undefined) throw uncertainFrom(doubt, keyword.location);
  const fault = "`rust_extensions` is not a list of `RustExtension(...)` and `RustBin(...)`";
  throw uncertain(fault, value instanceof Imported ? value.location : keyword.location);
}

function classOf(call: Imported): (typeof RUST_CLASSES)[keyof typeof RUST_CLASSES] {
  const name = memberOf(call);
  const unknown = call.arguments?.find(({ keyword }) => keyword === "**")?.value;
  if (unknown instanceof DynametaError) throw uncertainFrom(unknown);
  if (call.arguments && (name === "RustExtension" || name === "RustBin")) return RUST_CLASSES[name];
  throw uncertain(
    `${quote(call.name)} is no call of \`RustExtension\` or \`RustBin\``,
    call.location,
  );
}

function settingOf(name: string, { value, location }: GivenArgument): unknown {
  const [owner, member] = value instanceof Imported ? (memberOf(value)?.split(".") ?? []) : [];
  if (member !== undefined && owner === ENUMS.get(name)) return member;
  const imported = unknownIn(value);
  if (imported === undefined) return value;
  if (imported instanceof DynametaError) throw uncertainFrom(imported, location);
  throw uncertain(`it takes ${quote(name)} from ${quote(imported.name)}`, location);
}

function memberOf({ name }: Imported): string | undefined {
  return /^setuptools_rust\.(?:extension\.)?(.+)/.exec(name)?.[1];
}

function uncertainFrom(
  { message, location, notes }: DynametaError,
  fallback?: Location,
): DynametaError {
  return uncertain(
    message,
    location?.line === undefined ? (fallback ?? location) : location,
    notes,
  );
}

function uncertain(
  cause: string,
  location: Location | undefined,
  notes?: readonly string[],
): DynametaError {
  return new DynametaError(`cannot tell the Rust extensions without running setup.py: ${cause}`, {
    location,
    notes,
    help: "write the arguments as literals, or declare each extension in pyproject.toml as [[tool.setuptools-rust.ext-modules]], with [[tool.dynameta.overrides]] for what varies",
  });
}
