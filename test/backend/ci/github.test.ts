import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "yaml";
import { githubWorkflow } from "../../../backend/ci/github.ts";
import { planRelease } from "../../../backend/ci/release.ts";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { wheelDirectory } from "../../support/packages.ts";
import {
  commitAll,
  dynameta,
  makeProject,
  REPOSITORY,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { rendered } from "../../support/resolve.ts";
import { requestFor, tinyProject } from "../wheel/building.ts";
import { judge, localRow, Runner } from "./runner.ts";

const ORIGIN = "git+https://example.org/dynameta.git@v1";
const GIT_VERSION = {
  dynamic: ["version"],
  sources: "version = [{ git = true }, { cargo = true }]",
};
const EXPRESSION = `\${{ github.token }}`;
const OWN_WORKFLOW = join(REPOSITORY, ".github/workflows/test.yml");
const generated = [];

async function generate(root, origin = ORIGIN) {
  const request = requestFor(root, { caller: "command", interpreter: undefined });
  const text = githubWorkflow(await planRelease(request, origin ?? undefined));
  generated.push(join(writeFiles(scratchDirectory(), { "release.yml": text }), "release.yml"));
  const workflow = parse(text);
  const rows = workflow.jobs.wheels.strategy.matrix.include;
  return { workflow, ...workflow.jobs, rows, warnings: rendered(request.warnings) };
}

function configured(table, rest = {}) {
  return tinyProject({ tool: `[tool.maturin.generate-ci.github]\n${table}`, ...rest });
}

async function failure(table) {
  return generate(configured(table)).then(
    () => "",
    (error) => rendered([error]),
  );
}

test.serial(
  "by default, each system and processor builds on a runner of its own kind",
  async (t) => {
    const { rows, sdist, wheels, publish, warnings } = await generate(tinyProject());
    t.deepEqual(
      rows.map((row) => `${row.name} ${row.runner} ${row.image?.split("/")[2] ?? "-"}`),
      [
        "x86_64-unknown-linux-gnu ubuntu-24.04 manylinux_2_28_x86_64",
        "aarch64-unknown-linux-gnu ubuntu-24.04-arm manylinux_2_28_aarch64",
        "x86_64-unknown-linux-musl ubuntu-24.04 musllinux_1_2_x86_64",
        "aarch64-unknown-linux-musl ubuntu-24.04-arm musllinux_1_2_aarch64",
        "x86_64-pc-windows-msvc windows-2025 -",
        "aarch64-pc-windows-msvc windows-11-arm -",
        "x86_64-apple-darwin macos-15-intel -",
        "aarch64-apple-darwin macos-15 -",
      ],
    );
    t.true(rows.every((row) => row["can-run"]));
    t.regex(rows[5].pythons, /^cpython-3\.11-windows-aarch64-none /);
    t.is(wheels.env.MODULES, "demo demo._core");
    t.deepEqual(sdist.steps[0].with, { "persist-credentials": false });
    t.is(sdist.steps[3].env.DYNAMETA, ORIGIN);
    t.like(publish, { environment: "pypi", permissions: { "id-token": "write" } });
    t.is(warnings, "");
  },
);

test.serial("a version from git gets the full history, also before the first tag", async (t) => {
  const depthOf = async (spec) =>
    (await generate(tinyProject(spec))).sdist.steps[0].with["fetch-depth"];
  t.is(await depthOf(GIT_VERSION), 0);
  t.is(await depthOf({ dynamic: ["version"], sources: "version = { git = true }" }), 0);
  t.is(await depthOf({ dynamic: ["version"], tool: "[tool.setuptools_scm]" }), 0);
  t.is(await depthOf({ dynamic: ["version"] }), undefined);
});

test.serial(
  "a member of a repository brings its folder, tags, submodules and toolchain",
  async (t) => {
    const top = writeFiles(scratchDirectory(), {
      ".gitmodules": "",
      "rust-toolchain.toml": "",
      "py/pyproject.toml": `[build-system]
requires = ["Dynameta @ ${ORIGIN}", "numpy>=2; os_name != 'nt'"]
build-backend = "dynameta"
[project]
name = "demo"
dynamic = ["version"]
requires-python = ">=3.11.4"
[tool.dynameta.dynamic]
version = { git = true, tag-prefix = "c++/" }`,
      "py/Cargo.toml": cargoToml("demo", '[dependencies]\npyo3 = "0.24"'),
      "py/src/lib.rs": "",
    });
    commitAll(top);
    const { workflow, sdist, rows } = await generate(join(top, "py"), null);
    t.deepEqual(workflow.on.push.tags, ["c\\+\\+/**"]);
    t.is(workflow.env.REQUIREMENTS, `'numpy>=2; os_name != '"'"'nt'"'"`);
    t.is(sdist.steps[0].with.submodules, "recursive");
    t.is(sdist.steps[3].env.DYNAMETA, ORIGIN);
    t.deepEqual(sdist.steps[4].env, { PROJECT: "py", TOOLCHAIN_FILE: "rust-toolchain.toml" });
    t.is(rows[0].pythons, "3.11 3.12 3.13");
  },
);

test.serial("the table in the docs is heeded", async (t) => {
  const table = docExample("ci.md", "table")["pyproject.toml"];
  const project = '[project.optional-dependencies]\ntest = ["numpy"]';
  const { rows, wheels } = await generate(tinyProject({ tool: table, project }));
  t.like(rows, [
    { image: "quay.io/pypa/manylinux2014_x86_64", before: "yum install -y openssl-devel" },
    { image: "quay.io/pypa/manylinux2014_aarch64", pythons: "3.12 3.13 3.14 3.14t" },
    { name: "armv7-unknown-linux-gnueabihf", image: undefined, extra: "[zig]", "can-run": false },
    { "rust-targets": "aarch64-apple-darwin x86_64-apple-darwin", "can-run": true },
  ]);
  t.is(rows.length, 4);
  t.is(
    rows[2].args,
    "--target armv7-unknown-linux-gnueabihf --compatibility manylinux2014 --zig --locked",
  );
  t.is(wheels.env.PYTEST_REQUIREMENTS, "pytest 'demo[test]'");
});

test.serial(
  "maturin's table: zig, tokens, runners, and arguments that are ours to set",
  async (t) => {
    const { rows, publish, warnings } = await generate(
      configured(`zig = true
skip-attestation = true
trusted-publishing = false
publishing-environment = "release"
args = "--release --out dist -i 3.12 pypy3.11 --find-interpreter -F a -- -o x"
linux.targets = ["x86_64"]
windows = { targets = ["x86", "aarch64"], runner = "windows-2022" }
android = {}`),
    );
    t.like(rows, [
      { image: undefined, extra: "[zig]", pythons: "3.12 pypy3.11", "can-run": true },
      { pythons: "cpython-3.12-windows-x86-none", "can-run": true },
      { runner: "windows-2022", "can-run": false },
    ]);
    t.is(rows[0].args, "--target x86_64-unknown-linux-gnu --zig --release -F a -- -o x");
    t.like(publish, { environment: "release" });
    t.deepEqual(publish.permissions, {});
    t.regex(publish.steps.at(-1).env.UV_PUBLISH_TOKEN, /secrets\.PYPI_API_TOKEN/);
    t.regex(warnings, /no android job/);
    // zizmor rightly advises against a token.
    generated.pop();
  },
);

test.serial("a project with no Rust gets one wheel, and a cffi crate gets cffi", async (t) => {
  const pure = await generate(makeProject({ files: { "demo/__init__.py": "" } }));
  t.deepEqual([pure.rows.map(({ name }) => name), pure.wheels.env.MODULES], [["any"], "demo"]);
  t.is((await generate(makeProject({ files: tinyExtension() }))).workflow.env.REQUIREMENTS, "cffi");
});

test.serial("a faulty table is an error at its line", async (t) => {
  t.regex(await failure('linux.targets = ["arch64"]'), /not a processor.*toml:\d+.*`aarch64`/s);
  t.regex(await failure("macos.targets = []"), /one list of processors.*toml:\d+/s);
  t.regex(await failure('linux.manylinux = "2_24"'), /no image to build `manylinux_2_24`/);
  t.regex(await failure('args = "--lokced"'), /--lokced.*toml:\d+/s);
  t.regex(await failure(`args = "-F 'a"`), /cannot be split/);
});

test.serial("dynameta is never installed by its bare name", async (t) => {
  const root = tinyProject();
  for (const from of ["dynameta", "dynameta>=1", "https://me:secret@example.org/d.whl"]) {
    const { status, stdout, stderr } = dynameta(["generate-ci", "github", "--from", from, root]);
    t.deepEqual([status, stdout, stderr.includes("secret")], [2, "", false]);
  }
  commitAll(root);
  const { workflow, warnings } = await generate(root, null);
  t.regex(warnings, /repository variable DYNAMETA_FROM/);
  const runner = new Runner(workflow, { repository: root, vars: { DYNAMETA_FROM: "dynameta" } });
  t.throws(() => runner.run("sdist"), { message: /failed:\n::error::Set the variable/ });
});

test.serial(
  "run here, the jobs publish an sdist and its wheel, and users' text stays text",
  async (t) => {
    const text = `a b'"$(touch hit)\`touch hit\`: #${EXPRESSION}`;
    const table = {
      args: `--config "env.SAID='$(touch hit) \${{ x }}'"`,
      "docker-options": "--label '$(touch hit); x'",
      "before-script-linux": `echo '${EXPRESSION}' > ../before\nexport GREETING=hello`,
      "rustup-components": "rust-src,clippy",
    };
    const [wheel] = readdirSync(wheelDirectory());
    const top = writeFiles(scratchDirectory(), {
      [`vendor/${wheel}`]: readFileSync(join(wheelDirectory(), wheel)),
      [`${text}/pyproject.toml`]: `[project]
name = "ci-demo"
dynamic = ["version"]
[tool.dynameta.dynamic]
version = { git = true }
[tool.dynameta.generate-ci.github.linux]
${Object.entries(table)
  .map(([key, value]) => `${key} = ${JSON.stringify(value)}`)
  .join("\n")}`,
      [`${text}/Cargo.toml`]: cargoToml("ci-demo"),
      [`${text}/src/main.rs`]: `const _: () = assert!(env!("SAID").len() == 21);
fn main() { println!(env!("GREETING")); }`,
    });
    commitAll(top, "v2.5.0");
    const output = join(top, ".github/workflows/release.yml");
    const args = ["generate-ci", "github", "--from", `vendor/${wheel}`, "-o", output, text];
    t.is(dynameta(args, { cwd: top }).status, 0);
    generated.push(output);
    const workflow = parse(readFileSync(output, "utf8"));

    const runner = new Runner(workflow, { repository: top, ref: "refs/tags/v2.5.0" });
    const sdist = runner.run("sdist");
    const pythons = `${tool("python")} ${tool("python3")}`;
    const wheels = runner.run("wheels", localRow(workflow, { image: "some/image", pythons }));
    t.true(wheels.log.includes("\n--label\n$(touch hit); x\n"));
    t.true(wheels.log.includes("rustup\ncomponent\nadd\nclippy\n"));
    t.is(readFileSync(join(wheels.cwd, "before"), "utf8"), `${EXPRESSION}\n`);
    for (const place of [sdist.cwd, wheels.cwd, join(wheels.cwd, "source")]) {
      t.false(existsSync(join(place, "hit")));
    }
    t.regex(
      runner.run("publish").log,
      /^uv\npublish\n--trusted-publishing\nalways\ndist\/ci_demo-2.5.0-py3-none-manylinux\S+\ndist\/ci_demo-2.5.0.tar.gz\n$/,
    );
    runner.ref = "refs/heads/main";
    t.is(runner.run("publish").log, "");
  },
);

test("the tests that our own workflow names exist", (t) => {
  const files = readFileSync(OWN_WORKFLOW, "utf8").match(/\S+\.test\.ts/g);
  t.deepEqual(
    files.filter((file) => !existsSync(join(REPOSITORY, file))),
    [],
  );
});

test.serial("zizmor and check-jsonschema accept these workflows, and our own", (t) => {
  t.true(generated.length > 8);
  judge([...generated, OWN_WORKFLOW]);
  const unpinned = readFileSync(generated[0], "utf8").replace(/(setup-uv@)\w+/, "$1main");
  t.throws(() => judge([join(writeFiles(scratchDirectory(), { "a.yml": unpinned }), "a.yml")]));
});
