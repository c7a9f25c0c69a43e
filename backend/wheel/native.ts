import { readdirSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import { type CompileContext, type Compiled, compileUnit } from "../cargo/compile.ts";
import type { Executable, Library, RustUnit } from "../config/build-plan.ts";
import type { Binary } from "../platform/audit.ts";
import { executableSuffix, extensionSuffix, sharedLibraryName } from "../platform/file-names.ts";

export interface NativeContext extends CompileContext {
  /** The name of the wheel's `.data` directory. */
  readonly dataDirectory: string;
  readonly includeImportLibrary: boolean;
}

/** What one unit adds to the wheel. */
export interface NativePart extends Compiled {
  readonly unit: RustUnit;
  readonly binaries: readonly Binary[];
  /** The files that make a binary usable from Python. */
  readonly glue: readonly Entry[];
}

type Placed = Pick<NativePart, "binaries" | "glue">;

export async function buildNativePart(unit: RustUnit, context: NativeContext): Promise<NativePart> {
  const { product } = unit;
  const compiled = await compileUnit(unit, context);
  const placed =
    product.kind === "executable"
      ? placeExecutable(product, compiled, context)
      : await placeLibrary(unit, product, compiled, context);
  const debugInfo = placed.binaries.flatMap(({ path }) =>
    compiled.debugInfo.flatMap((file) => entriesOf(file, posix.dirname(path))),
  );
  return { ...compiled, ...placed, glue: [...placed.glue, ...debugInfo], unit };
}

/** A `.dSYM` is a folder. */
function entriesOf(path: string, directory: string): Entry[] {
  const inWheel = posix.join(directory, basename(path));
  if (!statSync(path).isDirectory())
    return [{ path: inWheel, content: { file: path }, executable: false }];
  return readdirSync(path).flatMap((name) => entriesOf(join(path, name), inWheel));
}

function placeExecutable(product: Executable, { file }: Compiled, context: NativeContext): Placed {
  const paths = [
    product.command && `${context.dataDirectory}/scripts/${product.command}`,
    product.module?.replaceAll(".", "/"),
  ];
  const suffix = executableSuffix(context.target);
  return {
    binaries: paths.flatMap((path) => (path ? { path: path + suffix, file } : [])),
    glue: [],
  };
}

async function placeLibrary(
  unit: RustUnit,
  library: Library,
  compiled: Compiled,
  context: NativeContext,
): Promise<Placed> {
  const path = library.module.replaceAll(".", "/");
  const isPython = compiled.bindings === "python";
  const directory = isPython && !library.standalone ? posix.dirname(path) : path;
  const { fileName, entries } = await glueOf(unit, library, compiled, context);
  const glue = [...entries];
  const generatesStubs = context.flags["generate-stubs"] ?? context.settings["generate-stubs"];
  if (library.stub !== undefined && generatesStubs) {
    context.warn(`${quote(basename(library.stub))} is left out, because the stubs are generated`, {
      location: { file: library.stub },
      help: "delete the file, or build without `generate-stubs`",
    });
  } else if (library.stub !== undefined) {
    glue.push({ path: "__init__.pyi", content: { file: library.stub }, executable: false });
    glue.push({ path: "py.typed", content: { data: "" } });
  }
  if (context.includeImportLibrary && compiled.importLibrary !== undefined) {
    const file = compiled.importLibrary;
    glue.push({ path: basename(file), content: { file }, executable: false });
  }
  const stubs = generatesStubs
    ? await (await import("./stubs/entries.ts")).stubEntries(library, compiled, context)
    : [];
  const module = isPython ? library.module : undefined;
  return {
    binaries: [{ path: posix.join(directory, fileName), file: compiled.file, module }],
    glue: [
      ...glue.map((entry) => ({ ...entry, path: posix.join(directory, entry.path) })),
      ...stubs,
    ],
  };
}

/** The library's file name, and the files that go beside it. */
async function glueOf(
  unit: RustUnit,
  library: Library,
  compiled: Compiled,
  context: NativeContext,
): Promise<{ fileName: string; entries: Entry[] }> {
  const name = library.module.split(".").at(-1) ?? "";
  if (compiled.bindings === "uniffi") {
    return (await import("./bindings/uniffi.ts")).uniffiGlue(unit, compiled, context);
  }
  if (compiled.bindings === "cffi") {
    const fileName = sharedLibraryName(name, context.target);
    const { cffiGlue } = await import("./bindings/cffi.ts");
    return { fileName, entries: await cffiGlue(unit, compiled, fileName, context) };
  }
  const fileName = name + extensionSuffix(compiled.abi, context.target);
  const init = { path: "__init__.py", content: { data: reexport(name) } };
  return { fileName, entries: library.standalone ? [init] : [] };
}

/** The extension may export something under its own name, which the star import then rebinds. */
function reexport(name: string): string {
  const lines = [
    `from . import ${name} as _extension`,
    `from .${name} import *  # noqa: F403`,
    "",
    "__doc__ = _extension.__doc__",
    'if hasattr(_extension, "__all__"):',
    "    __all__ = _extension.__all__",
  ];
  return `${lines.join("\n")}\n`;
}
