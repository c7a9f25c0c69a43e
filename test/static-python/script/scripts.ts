import { readerOf } from "../../../core/resolve/session.ts";
import { ProjectFiles } from "../../../core/sdk.ts";
import { readSetupCall } from "../../../dialects/setuptools/setup-call.ts";
import { causeOf } from "../../../dialects/setuptools/unknowns.ts";
import { python } from "../../support/python.ts";

export const HEADER = "import os, re, sys; from setuptools import setup\n";

/** The argument `x` of `setup()`, or why it is unknown. `HEADER` is the script's first line. */
export async function argumentOf(root, script) {
  const call = await readSetupCall(readerOf(new ProjectFiles(root)), HEADER + script);
  const { value, partial } = call.keywords.get("x") ?? { partial: call.cause };
  return value === undefined ? { doubt: causeOf(partial).join("; ") } : { value };
}

/** What CPython gives each script's `setup()` as `x`, for each value of `os.environ["U"]`. */
export function byPython(root, scripts, unknowns = [""]) {
  return python(
    `import contextlib, io, os, types
root, scripts, unknowns = data
os.chdir(root)
sys.dont_write_bytecode = True
sys.argv = ["setup.py", "egg_info"]
def run(script, unknown):
    given = []
    sys.modules["setuptools"] = types.SimpleNamespace(
        setup=lambda **arguments: given.append({"value": json.loads(json.dumps(arguments["x"]))}),
        Command=object,
    )
    os.environ["U"] = unknown
    sys.path[:] = [root, *path]
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            exec(script, {"__name__": "__main__", "__file__": root + "/setup.py"})
    except Exception as error:
        return {"error": repr(error)}
    return given[0]
path = list(sys.path)
return [[run(script, unknown) for unknown in unknowns] for script in scripts]`,
    [root, scripts.map((script) => HEADER + script), unknowns],
  );
}
