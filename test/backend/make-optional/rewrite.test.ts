import { copyFileSync, existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { makeOptional } from "../../../backend/make-optional/rewrite.ts";
import { dynameta, scratchDirectory } from "../../support/project.ts";
import { listMembers, packSdists, unzipped } from "./tarballs.ts";

const SCRIPT = 'from setuptools_rust import RustExtension\nRustExtension("a")\n';
const backend = (name) => `[build-system]\nbuild-backend = "${name}"\n`;
const OVERRIDE = "[[tool.dynameta.overrides]]\nif.env.NEED_RUST = true\noptional = false\n";

const SDISTS = packSdists({
  members: {
    "z first.txt": "x".repeat(512),
    // The edit takes this file past the end of a tar record.
    "setup.py": SCRIPT.padEnd(510, "#"),
    [`${"long/".repeat(30)}é.txt`]: "é",
    link: { link: "setup.py" },
    "examples/setup.py": SCRIPT,
  },
  helper: { "setup.py": "from tools import rust", "tools/rust.py": SCRIPT },
  dynameta: { "pyproject.toml": backend("dynameta") + OVERRIDE, "Cargo.toml": "" },
  dynametaScript: {
    "pyproject.toml": backend("dynameta"),
    "Cargo.toml": "",
    "setup.py": `${SCRIPT}RustExtension("b", optional=False)\n`,
  },
  noCrate: { "pyproject.toml": backend("dynameta") },
  noRust: { "setup.py": "setup(name='RustExtension()')" },
  maturin: { "pyproject.toml": backend("maturin"), "setup.py": SCRIPT },
  twoTops: { "setup.py": SCRIPT, "/other/file": "" },
  escaping: { "setup.py": SCRIPT, "../../file": "" },
  linked: { "setup.py": { link: "real.py" }, "real.py": SCRIPT },
  broken: { "setup.py": "RustExtension('a'" },
  truncated: { "setup.py": SCRIPT },
});
truncateSync(SDISTS.truncated, 100);

function copyOf(sdist, name = "demo-1.0.tar.gz") {
  const copy = join(scratchDirectory("dist"), name);
  copyFileSync(sdist, copy);
  return copy;
}

const outputOf = (sdist) => join(dirname(sdist), "postprocessed/demo-1.0.tar.gz");
const quiet = { warn() {} };

test("one member's content changes, and nothing else; a second run changes no byte", async (t) => {
  const sdist = copyOf(SDISTS.members);
  t.deepEqual(await makeOptional(sdist, quiet), ["setup.py"]);
  const expected = listMembers(sdist);
  expected[2].content = expected[2].content.replace('"a"', '"a", optional=True');
  const once = outputOf(sdist);
  t.deepEqual(listMembers(once), expected);
  t.deepEqual(readFileSync(sdist), readFileSync(SDISTS.members));
  t.deepEqual(await makeOptional(once, quiet), []);
  t.deepEqual(readFileSync(outputOf(once)), readFileSync(once));
});

test("a module that setup.py imports is edited too", async (t) => {
  t.deepEqual(await makeOptional(SDISTS.helper, quiet), ["tools/rust.py"]);
});

test("a dynameta project gets one key, and a warning for a strict override", async (t) => {
  const lines = [];
  await makeOptional(SDISTS.dynameta, { warn: (_, { location }) => lines.push(location.line) });
  const text = unzipped(outputOf(SDISTS.dynameta));
  t.true(text.includes(`${OVERRIDE}\n[tool.dynameta]\noptional = true\n`));
  t.deepEqual(lines, [5]);
});

for (const [name, message] of Object.entries({
  noCrate: /no Rust extension/,
  noRust: /no Rust extension/,
  maturin: /`maturin` has no optional/,
  twoTops: /no sdist/,
  escaping: /not safe/,
  linked: /symlink/,
  broken: /invalid Python/,
  truncated: /cannot read the archive/,
})) {
  test(`${name}: an error, and no output`, async (t) => {
    await t.throwsAsync(makeOptional(SDISTS[name], quiet), { message });
    t.deepEqual(readdirSync(dirname(SDISTS[name])), ["demo-1.0.tar.gz"]);
  });
}

test("the output directory and an existing output need their flags", async (t) => {
  const sdist = copyOf(SDISTS.members);
  const options = { ...quiet, outputDirectory: join(scratchDirectory(), "a/b") };
  await t.throwsAsync(makeOptional(sdist, options), { message: /does not exist/ });
  await makeOptional(sdist, { ...options, createOutputDirectory: true });
  await t.throwsAsync(makeOptional(sdist, options), { message: /already/ });
  await makeOptional(sdist, { ...options, force: true });
  t.deepEqual(readdirSync(options.outputDirectory), ["demo-1.0.tar.gz"]);
});

test("the command works in place, and goes on after an sdist that it cannot handle", (t) => {
  const [good, bad] = [copyOf(SDISTS.members), copyOf(SDISTS.noRust, "bad-1.0.tar.gz")];
  const { status, stdout, stderr } = dynameta(["make-optional", "-fO", dirname(good), bad, good]);
  t.is(status, 1);
  t.is(stdout, `${good}\n`);
  t.regex(stderr, /no Rust extension[\s\S]*bad-1\.0\.tar\.gz/);
  t.regex(unzipped(good), /optional=True/);
  t.false(existsSync(join(dirname(good), "bad-1.0.tar.gz")));
});

test("no sdist, or two with one output, is wrong usage", (t) => {
  t.is(dynameta(["make-optional"]).status, 2);
  const out = scratchDirectory();
  t.is(dynameta(["make-optional", "-fO", out, SDISTS.members, SDISTS.helper]).status, 2);
});

test("under dynameta, setup.py changes only where it says that an extension is required", async (t) => {
  const sdist = copyOf(SDISTS.dynametaScript);
  await makeOptional(sdist, quiet);
  const text = unzipped(outputOf(sdist)).toString();
  t.true(text.includes(`${SCRIPT}RustExtension("b", optional=True)`));
  t.true(text.includes("[tool.dynameta]\noptional = true"));
});
