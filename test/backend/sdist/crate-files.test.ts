import { execFileSync } from "node:child_process";
import test from "ava";
import { refusalOf } from "../../support/archives.ts";
import { commitAll, ENVIRONMENT, makeProject, writeFiles } from "../../support/project.ts";
import {
  binaryCrate,
  emptyFiles,
  libraryCrate,
  list,
  sdistFiles,
  unpackedSdist,
} from "../../support/sdist.ts";

const FILES = {
  ...emptyFiles(`README.md COPYING .hidden src/a.rs src/gen/b.rs src/gen/c.txt src/ignored.log
    docs/index.md docs/deep/page.md data/a.bin tests/t.rs`),
  ...libraryCrate("nested"),
  "nested/data.txt": "",
  ".gitignore": "*.log\n",
};

const GENERATED = ["Cargo.lock", "Cargo.toml.orig", ".cargo_vcs_info.json", "pyproject.toml"];

function cargoList(cwd) {
  const args = ["package", "--list", "--allow-dirty", "--offline", "--quiet"];
  const listed = execFileSync("cargo", args, {
    cwd,
    env: ENVIRONMENT,
    encoding: "utf8",
    stdio: "pipe",
  });
  return list(listed).filter((path) => !GENERATED.includes(path));
}

for (const rules of [
  "",
  'exclude = ["docs", "*.bin", "/README.md"]',
  'exclude = ["docs/", "!docs/deep/page.md", "src/**/*.txt"]',
  'exclude = ["/*", "!/src"]',
  'include = ["src", "!src/gen/c.txt"]\nlicense-file = "COPYING"',
  'include = ["**/*.rs", "docs/*", "nested/**"]\nexclude = ["src"]\nreadme = false',
]) {
  test(`the files are cargo's with ${JSON.stringify(rules)}`, async (t) => {
    const root = makeProject({
      project: "license-files = []",
      files: { ...FILES, ...binaryCrate(".", rules) },
    });
    commitAll(root);
    writeFiles(root, { "src/untracked.rs": "" });
    t.deepEqual(await sdistFiles(root), cargoList(root));
  });
}

test("without git, hidden files stay out, but for cargo's own settings", async (t) => {
  const files = emptyFiles(".env .idea/x .cargo/config.toml .cargo/credentials.toml");
  const root = makeProject({ files: { ...files, ...binaryCrate(".") } });
  t.deepEqual(await sdistFiles(root), list(".cargo/config.toml Cargo.toml src/main.rs"));
});

test("what cargo cannot do without goes in, whatever leaves it out", async (t) => {
  const root = makeProject({
    tool: '[tool.maturin]\nexclude = ["*.toml"]',
    files: {
      ...binaryCrate(".", 'include = ["src"]\n[[bench]]\nname = "speed"'),
      ...emptyFiles("build.rs benches/speed.rs benches/other.rs"),
      "Cargo.lock": "version = 4\n",
      ".gitignore": "Cargo.lock\n",
    },
  });
  t.deepEqual(
    await sdistFiles(root),
    list("Cargo.lock Cargo.toml benches/speed.rs build.rs src/main.rs"),
  );
});

test("a readme outside the repository is left out, with a warning", async (t) => {
  const root = makeProject({
    files: { ...binaryCrate(".", 'readme = "../private.md"'), "../private.md": "" },
  });
  commitAll(root);
  const warnings = [];
  const files = await sdistFiles(root, { onWarning: ({ message }) => warnings.push(message) });
  t.deepEqual(files, list("Cargo.toml src/main.rs"));
  t.regex(warnings.join(), /private.md` is left out/);
});

test("a tracked cffi header is the one file taken from `target`", async (t) => {
  const root = makeProject({ files: binaryCrate(".") });
  commitAll(root);
  writeFiles(root, emptyFiles("target/header.h target/other.h"));
  t.deepEqual(await sdistFiles(root), list("Cargo.toml src/main.rs"));
  commitAll(root);
  t.deepEqual(
    await sdistFiles(await unpackedSdist(root)),
    list("Cargo.lock Cargo.toml src/main.rs target/header.h"),
  );
});

test("the git generator takes what is tracked, and what is needed", async (t) => {
  const root = makeProject({
    tool: '[tool.maturin]\nsdist-generator = "git"',
    files: {
      ...binaryCrate(".", 'exclude = ["docs"]'),
      ...libraryCrate("nested"),
      "docs/a.md": "",
    },
  });
  t.regex(
    await refusalOf(() => sdistFiles(root)),
    /needs a git repository[\s\S]*pyproject.toml:\d+/,
  );
  commitAll(root);
  writeFiles(root, { "untracked.txt": "", "Cargo.lock": "version = 4\n" });
  t.deepEqual(
    await sdistFiles(root),
    list("Cargo.lock Cargo.toml docs/a.md nested/Cargo.toml nested/src/lib.rs src/main.rs"),
  );
});

for (const [path, message] of [
  ["missing", /no Cargo.toml in `missing`[\s\S]*Cargo.toml:6/],
  ["/opt/crate", /absolute path `\/opt\/crate`/],
]) {
  test(`a dependency at ${path} is an error`, async (t) => {
    const root = makeProject({
      files: binaryCrate(".", `[dependencies]\nx = { path = "${path}" }`),
    });
    t.regex(await refusalOf(() => sdistFiles(root)), message);
  });
}
