import { join, relative } from "node:path";
import test from "ava";
import { rustcCommand } from "../../../backend/cargo/command.ts";
import { nameOf } from "../../../backend/config/build-plan.ts";
import { planBuild } from "../../../backend/config/plan.ts";
import { openProject } from "../../../dialects/resolve.ts";
import { refusalOf } from "../../support/archives.ts";
import { cargoToml } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { rendered } from "../../support/resolve.ts";

const IMPORTS =
  "from setuptools import setup\nfrom setuptools_rust import Binding, RustExtension\n";

async function planOf(script, tables = "") {
  const root = writeFiles(scratchDirectory("setup-py"), {
    "pyproject.toml": `[project]\nname = "demo"\nversion = "1"\n${tables}`,
    "Cargo.toml": cargoToml("demo", '[dependencies]\npyo3 = "0.27"'),
    "src/lib.rs": "",
    "src/main.rs": "",
    "python/demo/__init__.py": "",
    "python/other/__init__.py": "",
    "setup.py": script,
  });
  const warnings = [];
  const opened = openProject(root);
  const onWarning = (each) => warnings.push(each);
  const request = { caller: "frontend", settings: {}, environment: {}, onWarning };
  const plan = await planBuild(opened, request, { state: "wheel" });
  const nothing = { cargoArguments: [], rustcArguments: [] };
  return {
    names: plan.units.map(nameOf),
    commands: plan.units.map((unit) => rustcCommand(unit, undefined, nothing).slice(3).join(" ")),
    optional: plan.units.map((unit) => unit.optional),
    lines: plan.units.map(({ location }) => `${relative(root, location.file)}:${location.line}`),
    packages: plan.tree.setuptools?.packages,
    isInSdist: [...opened.files.inputs].includes(join(root, "setup.py")),
    warnings: rendered(warnings),
  };
}

test("the page's setup.py plans what the same tables do", async (t) => {
  const script = await planOf(docExample("migration.md", "setup-py")["setup.py"]);
  const { names, commands } = await planOf(
    "",
    `[tool.distutils.bdist_wheel]\npy-limited-api = "cp310"
[[tool.setuptools-rust.ext-modules]]\ntarget = "demo._core"\nfeatures = ["fast"]\nstrip = "All"
[[tool.setuptools-rust.bins]]\ntarget = "demo"
[tool.setuptools]\npackages = []`,
  );
  t.like(script, { names, commands, packages: ["demo"], isInSdist: true, warnings: "" });
  t.regex(commands[0], /fast.*pyo3\/abi3-py310.*strip=symbols/);
});

test("aliases, positional arguments, variables and sums are followed", async (t) => {
  const plan = await planOf(`import setuptools, setuptools_rust as sr
try:
    from setuptools_rust import RustBin as Program
except ImportError:
    from setuptools_rust import RustBin as Program
NAME = "demo"
print(NAME)
features = ("a",)
one = sr.RustExtension(NAME + "._" "a", "Cargo.toml", None, (), [*features, "b"], debug=None)
def main():
    more = [Program({"demo": "tool"}, optional=True, debug=True)]
    setuptools.setup(name=NAME, rust_extensions=([one] + more))
main()
`);
  t.like(plan, { names: ["demo._a", "demo"], optional: [false, true] });
  t.deepEqual(plan.lines, ["setup.py:9", "setup.py:11"]);
  t.regex(plan.commands[0], /--profile=release --features=a\b.*\bb$/);
  t.regex(plan.commands[1], /--profile=dev/);
});

test("extensions may be made by a comprehension", async (t) => {
  const plan = await planOf(`${IMPORTS}setup(rust_extensions=[RustExtension(n) for n in "ab"])`);
  t.deepEqual(plan.names, ["a", "b"]);
});

test("tables take the place of setup.py, and an override can add to it", async (t) => {
  const computed = `${IMPORTS}setup(rust_extensions=find())`;
  const tables = await planOf(computed, '[[tool.setuptools-rust.ext-modules]]\ntarget = "b"');
  t.deepEqual(tables.names, ["b"]);
  const added = await planOf(
    `${IMPORTS}setup(rust_extensions=[RustExtension("a")])`,
    `[[tool.dynameta.overrides]]\nif.state = "wheel"
inherit.ext-modules = "append"\next-modules = [{ target = "b" }]`,
  );
  t.like(added, { names: ["a", "b"], lines: ["setup.py:3", "pyproject.toml:7"] });
});

test("what only running the script would tell is refused at its line", async (t) => {
  const use = "\nsetup(rust_extensions=all)";
  const one = 'all = [RustExtension("a")]\n';
  const doubled = Array.from({ length: 30 }, (_, n) => `a${n + 1} = a${n} + a${n}`).join("; ");
  const cases = [
    [`all = [RustExtension("a",\n debug=env("D"))]${use}`, /`env` is neither defined/, 4],
    [
      `import os\nall = [RustExtension("a", debug=os.getenv("D"))]${use}`,
      /`os.getenv` is not evaluated/,
      4,
    ],
    [`${one}if x: all = []${use}`, /`all` may be assigned here/, 4],
    [`${one}all.append(1, 2)${use}`, /`all` may be changed here/, 4],
    [`${one}for e in all: e.debug = True${use}`, /`e` may be changed here/, 4],
    [`${one}def f(all): setup(rust_extensions=all)\nf(x)`, /`x` is neither defined/, 5],
    [`${one}setup(rust_extensions=all if x else [])`, /`x` is neither defined/, 4],
    [`${one}setup(rust_extensions=all)\nsetup()`, /more than one place/, 4],
    [`all = [RustExtension("a", **more)]${use}`, /`more` is neither defined/, 3],
    [`from mine import Other\nall = [Other("a")]${use}`, /`Other` comes from `mine`/, 3],
    [`all = [RustExtension("a", strip=Binding.No)]${use}`, /takes `strip` from/, 3],
    [
      `\n${one}setup(**{"rust_extension": all}) if "rust_extensions" else 0`,
      /not given `rust_extensions` by name/,
      5,
    ],
    [`all = [all]${use}`, /holds a function/, 4],
    [`a0 = "a"; ${doubled}; all = [a30]${use}`, /past the limit/, 3],
  ];
  for (const [script, cause, line] of cases) {
    const refusal = await refusalOf(() => planOf(IMPORTS + script));
    t.regex(refusal, cause);
    t.regex(
      refusal,
      new RegExp(`setup.py:${line}\\b.*tool.setuptools-rust.ext-modules`, "s"),
      script,
    );
  }
});

test("a wrong argument is reported at its line", async (t) => {
  const refusal = (text) =>
    refusalOf(() => planOf(`${IMPORTS}setup(rust_extensions=[RustExtension("a",\n${text})])`));
  t.regex(await refusal("feature=[]"), /feature.*setup.py:4.*features/s);
  t.regex(await refusal("path='no.toml'"), /no Cargo manifest.*setup.py:4/s);
  t.regex(await refusal("target='b'"), /`target` twice.*setup.py:4/s);
});
