import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { buildWheel } from "../../../../backend/wheel/build.ts";
import { filesBelow, refusalOf } from "../../../support/archives.ts";
import { QUICK_CARGO, SHARED_CARGO, tinyExtension } from "../../../support/cargo.ts";
import { docExample } from "../../../support/docs.ts";
import { attempt, succeed } from "../../../support/packages.ts";
import { dynameta, makeProject, scratchDirectory, writeFiles } from "../../../support/project.ts";
import { tool } from "../../../support/python.ts";
import { requestFor } from "../../../support/sdist.ts";

const { "shapes.pyi": STUB, ...CRATE } = docExample("stubs.md", "stubs");

/** Python imports a submodule of an extension only if `sys.modules` has it. */
const NESTED = `
#[pyo3::pymodule(module = "demo")]
mod _core {
    use pyo3::prelude::*;

    #[pyclass]
    struct Point {
        #[pyo3(get)]
        x: i64,
    }

    #[pymethods]
    impl Point {
        #[new]
        #[pyo3(signature = (x = 0))]
        fn new(x: i64) -> Self { Self { x } }
    }

    #[pymodule]
    mod text {
        #[pyo3::pyfunction]
        fn shout(word: &str) -> String { word.to_uppercase() }
    }
}`;
const REGISTER = 'import sys\nfrom . import _core\nsys.modules["demo._core.text"] = _core.text\n';

const MIXED = '[tool.dynameta]\npython-source = "python"\nmodule-name = "demo.';

/** The wheel, unpacked. */
async function siteOf(root, flags) {
  const request = requestFor(root, { env: SHARED_CARGO, onWarning() {} });
  const wheel = await buildWheel({
    ...request,
    flags: { interpreter: [tool("python")], quiet: true, ...flags },
  });
  const site = scratchDirectory("site");
  succeed(tool("python"), ["-m", "zipfile", "--extract", wheel, site]);
  return site;
}

const stubsIn = (site) => filesBelow(site).filter((path) => /\.(pyi|typed)$/.test(path));

const stubtest = (site, module) =>
  attempt(tool("stubtest"), [module], { cwd: site, env: { PYTHONPATH: site } }).output;

test.serial("the stubs of a stripped module with no package pass stubtest", async (t) => {
  const root = makeProject({
    tool: '[tool.dynameta]\nmodule-name = "shapes"',
    files: { ...CRATE, "shapes.pyi": "outdated: int\n" },
  });
  const site = await siteOf(root, { "generate-stubs": true, strip: true });
  t.deepEqual(stubsIn(site), ["shapes/__init__.pyi", "shapes/py.typed", "shapes/shapes.pyi"]);
  t.is(readFileSync(join(site, "shapes/__init__.pyi"), "utf8"), STUB);
  t.regex(stubtest(site, "shapes"), /^Success/);
});

test.serial("those of a module with a submodule, inside a package, pass stubtest", async (t) => {
  const root = makeProject({
    tool: `${MIXED}_core"\ngenerate-stubs = true`,
    files: {
      "Cargo.toml": CRATE["Cargo.toml"].replace("shapes", "nested-shapes"),
      "src/lib.rs": NESTED,
      "python/demo/__init__.py": REGISTER,
    },
  });
  const site = await siteOf(root, {});
  t.deepEqual(stubsIn(site), ["demo/_core/__init__.pyi", "demo/_core/text.pyi"]);
  t.regex(stubtest(site, "demo._core"), /^Success: no issues found in 2 modules/);
});

test.serial("the command writes them beside the code, in place of earlier ones", (t) => {
  const root = makeProject({
    tool: `${MIXED}shapes"`,
    files: { ...CRATE, "Cargo.toml": CRATE["Cargo.toml"].replace("shapes", "mixed-shapes") },
  });
  const mine = ["demo/__init__.py", "demo/other.pyi", "demo/shapes/notes.txt"];
  for (const path of [...mine, "demo/shapes/gone.pyi"])
    writeFiles(root, { [`python/${path}`]: "" });
  const args = ["generate-stubs", "--out", "python", "-i", tool("python")];
  const { stdout, stderr } = dynameta(args, { cwd: root, env: SHARED_CARGO });
  t.is(stdout, `${join(root, "python/demo/shapes.pyi")}\n`, stderr);
  t.is(readFileSync(stdout.trim(), "utf8"), STUB);
  t.deepEqual(filesBelow(join(root, "python")), [...mine, "demo/shapes.pyi"].sort());
});

for (const [manifest, cause] of [
  ['name = "other"\nversion = "0.30.0"', /stubs come from PyO3, which `_core` does not use/],
  ['name = "pyo3"\nversion = "0.28.0"', /need PyO3 0\.29 or later, not 0\.28\.0/],
  ['name = "pyo3"\nversion = "0.30.0"', /need PyO3's feature `experimental-inspect`/],
]) {
  test(`the error says why there can be none: ${cause.source}`, async (t) => {
    const [, name] = /"(\w+)"/.exec(manifest);
    const root = makeProject({
      tool: '[tool.dynameta]\nmodule-name = "_core"\nbindings = "pyo3"\ngenerate-stubs = true',
      files: {
        ...tinyExtension({ manifest: `[dependencies]\n${name} = { path = "fake" }` }),
        "fake/Cargo.toml": `[package]\n${manifest}\nedition = "2021"`,
        "fake/src/lib.rs": "",
      },
    });
    const request = { ...requestFor(root, { env: QUICK_CARGO }), flags: { quiet: true } };
    t.regex(await refusalOf(() => buildWheel(request)), cause);
  });
}
