import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { parse } from "smol-toml";
import { gitSource } from "../../../backend/scaffold/repository.ts";
import { SHARED_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { commitAll, dynameta, git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";
import { build, install } from "../wheel/building.ts";

const TOOLS_SITE = python("import site\nreturn site.getsitepackages()[0]");

/** For each binding, Python that prints the version which the Rust code has. `m` is the module. */
const VERSIONS = {
  pyo3: "import {} as m; print(m.__version__)",
  cffi: "import {} as m; print(m.ffi.string(m.lib.version()).decode())",
  uniffi: "import {} as m; print(m.version())",
  bin: "import subprocess as s, sys; s.run([sys.prefix + '/bin/{}'.replace('_', '-'), '--version'])",
};

function create(name, args = [], options = {}) {
  const cwd = options.cwd ?? scratchDirectory();
  const result = dynameta(["new", name, ...args], { cwd, env: options.env });
  return { ...result, root: join(cwd, name) };
}

const pyprojectOf = (root) => parse(readFileSync(join(root, "pyproject.toml"), "utf8"));

for (const [bindings, version] of Object.entries(VERSIONS)) {
  for (const layout of ["pure", "mixed"]) {
    test.serial(
      `${bindings}, ${layout}: it builds, passes its test, and knows its tag`,
      async (t) => {
        const name = `new-${bindings}-${layout}`;
        const { root, status } = create(name, [
          "-b",
          bindings,
          ...(layout === "mixed" ? ["--mixed"] : []),
        ]);
        t.is(status, 0);
        t.is((await resolveDemo(root)).project.version, "0.1.0");
        t.true(existsSync(join(root, ".github/workflows/release.yml")));
        commitAll(root, "v2.5.0");

        const wheel = await build(root, { env: SHARED_CARGO });
        t.is(wheel.warnings, "");
        const module = name.replaceAll("-", "_");
        t.is(`${module}/py.typed` in wheel.files, layout === "mixed" || bindings !== "bin");
        const venv = install(wheel.path);
        const options = {
          cwd: root,
          env: { PYTHONPATH: TOOLS_SITE, PYTEST_DISABLE_PLUGIN_AUTOLOAD: "1" },
        };
        t.regex(succeed(venv.python, ["-m", "pytest", "-q"], options).stdout, /1 passed/);
        t.regex(
          succeed(venv.python, ["-c", version.replace("{}", module)], options).stdout,
          /\b2\.5\.0$/m,
        );
        t.is(git(root, "status", "--porcelain"), "?? Cargo.lock\n");
      },
    );
  }
}

test("the author comes from git as text, and `--from` reaches both files", (t) => {
  const config = { config: '[user]\nname = "Zoë \\"Z\\" O\'Neil, Jr."\nemail = z@example.org\n' };
  const env = { GIT_CONFIG_GLOBAL: join(writeFiles(scratchDirectory(), config), "config") };
  const from = "git+https://example.org/dynameta.git@v1";
  const { root, stderr } = create("deep/My.Tool", ["--from", from], { env });
  t.notRegex(stderr, /Left to do/);
  t.like(pyprojectOf(root), {
    "build-system": { requires: [`dynameta @ ${from}`] },
    project: {
      name: "My.Tool",
      authors: [{ name: 'Zoë "Z" O\'Neil Jr.', email: "z@example.org" }],
    },
  });
  t.true(readFileSync(join(root, ".github/workflows/release.yml"), "utf8").includes(from));
  t.true(existsSync(join(root, "my_tool.pyi")));
});

test("inside a repository and a workspace, it follows their remote and their tags", (t) => {
  const top = writeFiles(scratchDirectory(), { "Cargo.toml": "[workspace]\n" });
  commitAll(top, "other/v1.0");
  git(top, "remote", "add", "origin", "https://me:token@example.org/team/all.git");
  const { root, stderr } = create("fresh", ["-b", "bin"], { cwd: top });
  const { project, tool } = pyprojectOf(root);
  t.is(project.urls.Repository, "https://example.org/team/all");
  t.is(tool.dynameta.dynamic.version[0]["tag-prefix"], "fresh/v");
  t.false(existsSync(join(root, ".git")));
  t.regex(stderr, /generate-ci github -o \S+ fresh/);
  succeed("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd: root });
});

test("the tags' style gives the prefix", (t) => {
  const prefixOf = (tagPrefixes, isAtTop) =>
    gitSource({ tagPrefixes }, "my-lib", isAtTop)["tag-prefix"];
  t.is(prefixOf([], true), undefined);
  t.is(prefixOf(["v", "docs-"], true), undefined);
  t.is(prefixOf(["release-"], true), "release-");
  t.is(prefixOf(["v", "my_lib-v"], false), "my_lib-v");
  t.is(prefixOf(["a@", "b@"], true), "my-lib@");
});

test("a bad name or a taken place is refused, and nothing is left behind", (t) => {
  for (const name of ["1st", "a b", "class", "json", "build"]) {
    const { root, status, stderr } = create(name);
    t.deepEqual([status, readdirSync(dirname(root))], [1, []], name);
    t.regex(stderr, /--name/);
  }
  const cwd = writeFiles(scratchDirectory(), { "taken/file": "" });
  t.regex(create("taken", [], { cwd }).stderr, /exists already.*dynameta init/s);
  t.is(create("demo", ["-b", "java"]).status, 2);
  t.is(create(".", ["--name", "here"]).status, 0);
});
