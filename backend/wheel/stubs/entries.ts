import type { Entry } from "../../archive/entry.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import type { Library } from "../../config/build-plan.ts";
import { introspect } from "./introspect.ts";

/** A module's generated stubs, by their paths in the wheel. */
export async function stubEntries(
  library: Library,
  compiled: Compiled,
  context: CompileContext,
): Promise<Entry[]> {
  const name = library.module.split(".").at(-1) ?? "";
  const path = library.module.replaceAll(".", "/");
  const stubs = await introspect(compiled, name, context);
  if (library.standalone) {
    stubs.set("py.typed", "");
    // The package that we make around the extension has it as a submodule of the same name.
    const isTaken = stubs.has(`${name}.pyi`) || stubs.has(`${name}/__init__.pyi`);
    if (!isTaken) stubs.set(`${name}.pyi`, reexport(stubs.get("__init__.pyi") ?? ""));
  }
  // With submodules the stubs are a package. Python still imports the extension beside it.
  const isOneFile = stubs.size === 1;
  return [...stubs].map(([file, data]) => ({
    path: isOneFile ? `${path}.pyi` : `${path}/${file}`,
    content: { data },
  }));
}

function reexport(packageStub: string): string {
  const all = /^__all__\b/m.test(packageStub) ? "from . import __all__ as __all__\n" : "";
  return `from . import *\n${all}`;
}
