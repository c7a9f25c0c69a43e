import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import test from "ava";
import { withMatrix } from "../../backend/wheel/matrix.ts";
import { planWheels } from "../../backend/wheel/several.ts";
import { openProject } from "../../dialects/resolve.ts";
import {
  build,
  cargoSpy,
  interpreter,
  otherPython,
  requestFor,
  tinyProject,
} from "../backend/wheel/building.ts";
import { refusalOf } from "../support/archives.ts";
import { cargoToml, QUICK_CARGO, tinyExtension } from "../support/cargo.ts";
import { docExample } from "../support/docs.ts";
import { succeed } from "../support/packages.ts";
import { commitAll, dynameta, makeProject } from "../support/project.ts";
import { tool } from "../support/python.ts";

const HOST = /^host: (.+)$/m.exec(succeed("rustc", ["-vV"]).stdout)[1];
const OWN = `3${interpreter.version[1]}`;
const TOOL = { "Cargo.toml": cargoToml("demo"), "src/main.rs": "fn main() {}" };

/** Runs `dynameta build`. `compiles` counts the runs of `cargo rustc`. */
function run(root, args, env = {}) {
  const spy = cargoSpy();
  const variables = { ...QUICK_CARGO, CARGO: spy.path, ...env };
  const result = dynameta(["build", ...args], { cwd: root, env: variables });
  return {
    ...result,
    names: result.stdout
      .split("\n")
      .filter(Boolean)
      .map((path) => basename(path)),
    compiles: spy.compiles(),
  };
}

/** A stand-in for PyO3 that has only its name and the feature that decides the tag. */
function abi3Project(tool) {
  const manifest = '[dependencies]\npyo3 = { path = "pyo3", features = ["abi3-py39"] }';
  const files = {
    "pyo3/Cargo.toml": cargoToml("pyo3", "[features]\nabi3-py39 = []"),
    "pyo3/src/lib.rs": "",
  };
  return tinyProject({ tool, files, crate: { manifest } });
}

test("one command gives one version, whatever its builds do to tracked files", (t) => {
  const root = tinyProject({
    dynamic: ["version"],
    sources: "version = { git = true }",
    files: {
      "demo.pyi": "",
      "build.rs": 'fn main() { std::fs::write("demo.pyi", "x: int").unwrap(); }',
    },
  });
  commitAll(root, "v2.0");
  const { names, stderr } = run(root, ["--wheel", "-i", tool("python"), "-i", otherPython()]);
  t.deepEqual(
    names.map((name) => name.split("-")[1]),
    ["2.0", "2.0"],
    stderr,
  );
});

test("the matrix is one sdist and a wheel for each pair, also for a Python that is not installed", (t) => {
  const pythons = [tool("python"), "3.14t"];
  const root = tinyProject({
    tool: `matrix = { targets = ["${HOST}"], pythons = ${JSON.stringify(pythons)} }`,
  });
  const { status, stderr, names } = run(root, ["--matrix"]);
  t.is(status, 0, stderr);
  t.deepEqual(
    names.map((name) => name.replace(/-manylinux.*/, "")),
    ["demo-1.0.tar.gz", `demo-1.0-cp${OWN}-cp${OWN}`, "demo-1.0-cp314-cp314t"],
  );
  t.regex(stderr, /Building \[2\/2] .*, Python 3.14t\n/);
  t.regex(stderr, new RegExp(`\nTarget +Python +Result\n.*\n${HOST} +3.14t +${names[2]}\n$`));
});

test("an abi3 wheel is compiled once, and again only for a Python that it cannot serve", (t) => {
  const root = abi3Project('matrix.pythons = ["3.12", "3.13", "3.14t"]');
  const { names, compiles, stderr } = run(root, ["--matrix", "--wheel"]);
  t.deepEqual(
    names.map((name) => name.replace(/-manylinux.*/, "")),
    ["demo-1.0-cp39-abi3", "demo-1.0-cp314-cp314t"],
    stderr,
  );
  t.is(compiles, 2);
});

test("two different wheels of one name do not replace each other in silence", (t) => {
  const override = '[[tool.dynameta.overrides]]\nif.python-version = ">=3.13"\nstrip = true';
  const root = abi3Project(`matrix.pythons = ["3.12", "3.13"]\n${override}`);
  t.regex(
    run(root, ["--matrix", "--wheel"]).stderr,
    /warning: demo-1.0-cp39-abi3.* replaces a different wheel/,
  );
});

test("the matrix goes on past a failure, and then exits with 1", (t) => {
  const root = tinyProject({
    tool: `features = [{ feature = "broken", python-version = "==3.12" }]
      matrix.pythons = ["3.12", "3.13"]`,
    files: tinyExtension({
      manifest: "[features]\nbroken = []",
      value: '{ #[cfg(feature = "broken")] compile_error!("not this one"); 1 }',
    }),
  });
  const { status, stderr, names } = run(root, ["--matrix"]);
  t.is(status, 1);
  t.regex(stderr, /3.12 +FAILED: cargo could not build `demo._core`\n.*3.13 +demo-1.0-cp313/);
  t.deepEqual(readdirSync(join(root, "dist")).sort(), names.toSorted());
  t.is(names.length, 2);
});

test("every missing target is named before anything is compiled", (t) => {
  const targets = [HOST, "s390x-unknown-linux-gnu", "powerpc64le-unknown-linux-gnu"];
  const root = makeProject({
    tool: `[tool.dynameta.matrix]\ntargets = ${JSON.stringify(targets)}`,
    files: TOOL,
  });
  const { status, stderr, compiles } = run(root, ["--matrix"]);
  t.is(status, 1);
  for (const target of targets.slice(1)) t.true(stderr.includes(target), stderr);
  t.is(compiles, 0);

  // A flag replaces the project's list.
  t.is(run(root, ["--matrix", "--target", HOST]).status, 0);
});

test("--matrix without a matrix says how to write one, and writes nothing", (t) => {
  const root = makeProject({ files: TOOL });
  const { status, stderr } = run(root, ["--matrix"]);
  t.is(status, 1);
  t.regex(stderr, /add \[tool.dynameta.matrix]/);
  t.false(existsSync(join(root, "dist")));
  t.is(run(root, ["--matrix", "--sdist"]).status, 2);
});

test("-f builds for each Python that requires-python admits", (t) => {
  const root = tinyProject({ project: `requires-python = "==3.${interpreter.version[1]}.*"` });
  const PATH = [otherPython(), tool("python")].map((file) => join(file, "..")).join(":");
  const { names, stderr } = run(root, ["--wheel", "-f"], { PATH: `${PATH}:${process.env.PATH}` });
  t.deepEqual(
    names.map((name) => name.split("-")[2]),
    [`cp${OWN}`],
    stderr,
  );
});

test("a frontend's one wheel cannot be for several targets", async (t) => {
  const settings = { "build-args": `--target ${HOST} --target s390x-unknown-linux-gnu` };
  t.regex(await refusalOf(() => build(tinyProject(), { settings })), /`--target` names several/);
});

test("the page's matrix is nine wheels", async (t) => {
  const root = makeProject({
    tool: docExample("building.md", "matrix")["pyproject.toml"],
    files: TOOL,
  });
  const request = await withMatrix(openProject(root), requestFor(root, { caller: "command" }));
  const plans = await planWheels(request, true);
  const pairs = plans.map(
    ({ flags, interpreter }) => `${flags.target} ${interpreter.extensionSuffix}`,
  );
  t.is(new Set(pairs).size, 9);
});
