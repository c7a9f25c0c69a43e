import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { freshVenv, succeed } from "../support/packages.ts";
import { COMMAND } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { SHARED_ENVIRONMENT } from "./contenders.ts";
import { measure } from "./measure.ts";
import { manyModulesProject } from "./projects.ts";

const IMPORT = "import wide; assert wide.answer(1) == 1";

const FORBID_PROCESSES = `import sys
def forbid(event, _):
    assert not event.startswith(("subprocess.", "os.exec", "os.fork", "os.posix_spawn", "os.system"))
sys.addaudithook(forbid)
`;

/** A command that imports the project from an editable install, which `install` makes. */
function importing(name, backend, install) {
  const venv = freshVenv();
  const root = manyModulesProject(backend);
  const PATH = `${venv.activated.PATH}:${join(tool("uv"), "..")}`;
  const env = {
    ...SHARED_ENVIRONMENT,
    ...venv.activated,
    PATH,
    PYTHONDONTWRITEBYTECODE: undefined,
  };
  const run = (program, ...args) => succeed(program, args, { cwd: root, env });
  install(run, venv);
  const command = { name, argv: [venv.python, "-c", IMPORT], cwd: venv.root, env, root };
  // The first import fills Python's bytecode cache, and maturin's hook builds once more in it.
  succeed(venv.python, ["-c", IMPORT], command);
  return command;
}

export function editableImport(runs) {
  const develop =
    (...flags) =>
    (run) =>
      run(process.execPath, COMMAND, "develop", ...flags);
  const rebuilding = importing("rebuilds", "dynameta", develop("--rebuild"));
  const commands = [
    rebuilding,
    importing("plain editable", "dynameta", develop()),
    importing("maturin's hook", "maturin", (run, venv) => {
      run(tool("pip"), "--python", venv.python, "install", "pip", "maturin", "maturin-import-hook");
      run("maturin", "develop", "--uv");
      run(venv.python, "-m", "maturin_import_hook", "site", "install");
    }),
  ];
  const [python] = rebuilding.argv;
  succeed(python, ["-c", FORBID_PROCESSES + IMPORT], rebuilding);
  const timings = measure(commands, runs);

  // Neither hook may owe its time to not looking.
  for (const command of [rebuilding, commands[2]]) {
    appendFileSync(join(command.root, "src/m499.rs"), "broken");
    assert.throws(() => succeed(command.argv[0], ["-c", IMPORT], command), command.name);
  }
  const [ours, plain, theirs] = timings.map(({ median }) => median);
  return {
    timings,
    targets: [
      { what: "ms more than a plain editable", value: ours - plain, limit: 5 },
      { what: "time / maturin-import-hook", value: ours / theirs, limit: 1 },
    ],
  };
}
