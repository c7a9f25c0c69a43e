import { chmodSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { findInterpreters } from "../../../backend/platform/installed-pythons.ts";
import { findInterpreter } from "../../../backend/platform/interpreter.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { cpython, LINUX, LINUX_ARM, on, PYPY } from "./samples.ts";

/** Stand-ins, by their paths: each is a shell script, or the description that it answers with. */
function machine(programs) {
  const directory = scratchDirectory();
  for (const [path, program] of Object.entries(programs)) {
    const script = typeof program === "string" ? program : answer(program, path);
    writeFiles(directory, { [path]: `#!/bin/sh\n${script}\n` });
    chmodSync(join(directory, path), 0o755);
  }
  const PATH = `${directory}/bin:${directory}/more:relative`;
  return { directory, environment: { PATH, HOME: directory }, target: on(LINUX) };
}

function answer(description, executable) {
  return `echo '${JSON.stringify({ ...description, executable })}'`;
}

const LAUNCHER = `[ "$PYTHON_MANAGER_AUTOMATIC_INSTALL" = false ] || exit 1
case $1 in
  --list) printf ' -V:3.13t *  Python 3.13\\r\\n -V:3.13  Python 3.13\\r\\n -3.9-64\\r\\n' ;;
  -V:3.13t) ${answer(cpython(13, "t"), "py 3.13t")} ;;
  -V:3.13) ${answer(cpython(13), "py 3.13")} ;;
  -3.9-64) ${answer(cpython(9), "py 3.9")} ;;
esac`;

const FOREIGN = cpython(15, "", { extensionSuffix: ".cpython-315-aarch64-linux-gnu.so" });

test("-f takes one Python for each ABI that requires-python admits, from every place", async (t) => {
  const search = machine({
    "bin/python3": cpython(12),
    "bin/python": "exit 1",
    "bin/python3.10": "exit 127",
    "bin/python3.12-config": cpython(20),
    "bin/py": LAUNCHER,
    "more/python3.12": cpython(12),
    "more/pypy3": PYPY,
    "more/python3.15": FOREIGN,
    "relative/python3.21": cpython(21),
    ".pyenv/versions/3.10.1/bin/python3.10": cpython(10),
    ".local/share/uv/python/cpython-3.14/bin/python3.14t": cpython(14, "t"),
  });
  const found = await findInterpreters({ ...search, requiresPython: ">=3.10" });
  t.deepEqual(
    found.map(({ executable }) => executable),
    [
      ".pyenv/versions/3.10.1/bin/python3.10",
      "more/pypy3",
      "bin/python3",
      "py 3.13",
      "py 3.13t",
      ".local/share/uv/python/cpython-3.14/bin/python3.14t",
    ],
  );
  const cross = {
    ...search,
    target: on(LINUX, { requested: LINUX_ARM }),
    requiresPython: ">=3.14",
  };
  t.is((await findInterpreters(cross)).length, 2);
});

test("-f finds a real Python, and says so when none is admitted", async (t) => {
  const search = { directory: ".", environment: { PATH: join(tool("python"), "..") } };
  const [found, ...others] = await findInterpreters(search);
  t.deepEqual([found.implementation, others], ["cpython", []]);
  const error = await t.throwsAsync(findInterpreters({ ...search, requiresPython: ">=3.99" }));
  t.is(error.message, "no Python that `requires-python` (`>=3.99`) admits was found");
  t.deepEqual(error.notes, [`this machine has cpython 3.${found.version[1]}`]);
});

test("-i 3.13 finds that Python under any name", async (t) => {
  const find = async (name, programs) =>
    (await findInterpreter({ ...machine(programs), name })).executable;
  t.is(await find("3.13", { "bin/py": LAUNCHER }), "py 3.13");
  t.is(await find("3.13t", { "bin/py": LAUNCHER }), "py 3.13t");
  const plain = { "bin/python": cpython(12), "more/python": cpython(13) };
  t.is(await find("python3.13", plain), "more/python");
  const unselected = { "bin/python3.13": "exit 127", ".pyenv/versions/a/bin/python": cpython(13) };
  t.is(await find("3.13", unselected), ".pyenv/versions/a/bin/python");
  await t.throwsAsync(find("3.14", plain), { message: "the Python `python3.14` was not found" });
});

test("a matrix may name a Python that is not installed, also for the host", async (t) => {
  const search = { ...machine({ "bin/python": cpython(12) }), mayDescribe: true };
  t.is((await findInterpreter({ ...search, name: "3.12" })).executable, "bin/python");
  t.like(await findInterpreter({ ...search, name: "3.14t" }), {
    executable: "",
    version: [3, 14, 0],
    abiFlags: "t",
  });
  await t.throwsAsync(findInterpreter({ ...search, name: "3.12t" }), { message: /not found/ });
});
