import { DynametaError, TomlDocument } from "../../../core/sdk.ts";
import { openModule, readGlobal } from "../../../static-python/evaluate/read.ts";

/** `pkg.V` of a package whose files are given by name, or the error that it gets. */
export async function evaluatePackage(modules) {
  const files = new Map(Object.entries(modules).map(([name, text]) => [`pkg/${name}.py`, text]));
  const context = {
    root: "/demo",
    field: "version",
    pyproject: new TomlDocument("", "/demo/pyproject.toml"),
    exists: async (path) => files.has(path),
    isDirectory: async (path) => [...files.keys()].some((file) => file.startsWith(`${path}/`)),
    readText: async (path) => files.get(path),
    origin() {},
  };
  try {
    return { value: await readGlobal(context, await openModule(context, ["pkg"]), "V") };
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    const file = error.location.file.replace(/^\/demo\/pkg\/|\.py$/g, "");
    return { error: error.message, place: `${file}:${error.location.line}` };
  }
}
