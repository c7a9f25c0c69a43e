import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { refusalOf } from "../../support/archives.ts";
import { tinyExtension } from "../../support/cargo.ts";
import {
  commitAll,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import {
  binaryCrate,
  emptyFiles,
  list,
  makeSymlinks,
  sdistFiles,
  unpackedSdist,
  wheelFiles,
} from "../../support/sdist.ts";

const demo = (files, tool = "") =>
  makeProject({ tool, files: { "demo/__init__.py": "", ...files } });

const CLUTTER = `target/release/x env/pyvenv.cfg env/lib/x.py conda/conda-meta/x cache/CACHEDIR.TAG
  cache/x demo/__pycache__/x.pyc demo/old.pyc demo/.mypy_cache/x demo.egg-info/x .tox/x .hg/x
  build/bdist.linux-x86_64/x build/lib/demo/x.py node_modules/x/index.js dist/demo-0.9.tar.gz
  out/demo-0.9-py3-none-any.whl out/.dynameta-1-a.tmp elsewhere/release/x
  demo/_core.cpython-39-x86_64-linux-gnu.so demo/_core.abi3.so demo/_core.pyd demo/_core.so.dSYM/x`;

for (const withGit of [true, false]) {
  test(`clutter and ignored files stay out ${withGit ? "with" : "without"} git`, async (t) => {
    const root = demo(
      {
        ...tinyExtension(),
        ...emptyFiles(
          `${CLUTTER} demo/a.log demo/keep.log notes/private demo/target/x.py demo/libvendor.so`,
        ),
        ".gitignore": Buffer.from("# café\r\n*.log\r\n/notes/\r\n", "latin1"),
        "demo/.gitignore": "!keep.log\n",
      },
      '[tool.maturin]\nbindings = "pyo3"\nmodule-name = "demo._core"',
    );
    if (withGit) commitAll(root);
    execFileSync("mkfifo", [join(root, "demo/pipe")]);
    const options = { outputDirectory: join(root, "out"), env: { CARGO_TARGET_DIR: "elsewhere" } };
    const python =
      "demo/.gitignore demo/__init__.py demo/keep.log demo/libvendor.so demo/target/x.py";
    t.deepEqual(
      await sdistFiles(root, options),
      list(`${python} .gitignore Cargo.toml src/lib.rs`),
    );
    t.deepEqual(await wheelFiles(root, options), list(python));
  });
}

test("without git, .gitignore files mean what they mean to git", async (t) => {
  const files = emptyFiles(
    "demo/a/a/a demo/a/a/b.c demo/a/B demo/a/b/a demo/b/a/b demo/b/b.c demo/a.c demo/#x",
  );
  const part = fc.constantFrom("a", "b", "B", "*", "**", "*.c", "[ab]", "?", "\\#x", "demo");
  const rule = fc
    .tuple(
      fc.constantFrom("", "", "!"),
      fc.constantFrom("", "", "/"),
      fc.array(part, { minLength: 1, maxLength: 2 }),
      fc.constantFrom("", "", "/", " "),
    )
    .map(([not, start, parts, end]) => not + start + parts.join("/") + end);
  const rules = fc.array(rule, { maxLength: 3 }).map((lines) => lines.join("\n"));
  const root = demo(files);
  const repository = scratchDirectory();
  git(repository, "init", "-q");
  for (const [outer, inner] of fc.sample(fc.tuple(rules, rules), {
    seed: 7,
    numRuns: 100,
  })) {
    writeFiles(root, { "demo/.gitignore": outer, "demo/a/.gitignore": inner });
    const listed = git(
      root,
      `--git-dir=${repository}/.git`,
      "ls-files",
      "--others",
      "--exclude-standard",
      "demo",
    );
    t.deepEqual(
      await wheelFiles(root),
      listed.split("\n").filter(Boolean).sort(),
      JSON.stringify([outer, inner]),
    );
  }
});

test("with git, tracked files outrank a rule, and the user's own rules count", async (t) => {
  const root = demo({
    ".gitignore": "*.bin\n",
    ...emptyFiles("demo/forced.bin demo/other.bin demo/gone.py"),
  });
  commitAll(root);
  git(root, "add", "-f", "demo/forced.bin");
  rmSync(join(root, "demo/gone.py"));
  writeFiles(root, { ".git/info/exclude": "secret\n", ...emptyFiles("demo/secret demo/new.py") });
  const expected = list("demo/__init__.py demo/forced.bin demo/new.py");
  t.deepEqual(await wheelFiles(root, { env: { GIT_DIR: scratchDirectory() } }), expected);
  t.deepEqual(await sdistFiles(root), expected);
});

test("a repository inside the project has its own rules", async (t) => {
  const root = demo({
    ".gitignore": "*.c\n",
    "demo/vendor/.gitignore": "*.o\n",
    ...emptyFiles("demo/vendor/a.c demo/vendor/a.o"),
  });
  commitAll(join(root, "demo/vendor"));
  commitAll(root);
  t.deepEqual(
    await wheelFiles(root),
    list("demo/__init__.py demo/vendor/.gitignore demo/vendor/a.c"),
  );
});

test("an enclosing repository's rules apply only if it tracks the project", async (t) => {
  const root = demo(emptyFiles("demo/data.txt"));
  const outer = writeFiles(dirname(root), { ".gitignore": "*.txt\n" });
  git(outer, "init", "-q");
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/data.txt"));
  commitAll(outer);
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py"));
});

test("when git is missing, the .gitignore files decide, with a warning", async (t) => {
  const root = demo({ ".gitignore": "*.txt\n", "demo/data.txt": "" });
  commitAll(root);
  const warnings = [];
  const files = await wheelFiles(root, {
    env: { PATH: scratchDirectory() },
    onWarning: (warning) => warnings.push(warning),
  });
  t.deepEqual(files, ["demo/__init__.py"]);
  t.like(warnings, [{ help: "install git, and make sure that it is on PATH" }]);
});

test("no ignore rule takes a file from an unpacked sdist", async (t) => {
  const root = demo({ ...binaryCrate("."), ".gitignore": "*.bin\n", "demo/forced.bin": "" });
  commitAll(root);
  git(root, "add", "-f", "demo/forced.bin");
  t.true((await wheelFiles(await unpackedSdist(root))).includes("demo/forced.bin"));
});

test("symlinks inside the project become copies, and broken ones are reported", async (t) => {
  const root = makeSymlinks(demo(emptyFiles("shared/a.txt shared/deep/b.txt")), {
    "demo/file": "../shared/a.txt",
    "demo/folder": "../shared",
    "demo/loop": ".",
    "demo/dangling": "missing",
  });
  commitAll(root);
  const warnings = [];
  const files = await sdistFiles(root, { onWarning: ({ message }) => warnings.push(message) });
  t.deepEqual(files, list("demo/__init__.py demo/file demo/folder/a.txt demo/folder/deep/b.txt"));
  t.deepEqual(warnings.sort(), [
    "the symlink `demo/dangling` is left out: it leads nowhere",
    "the symlink `demo/loop` is left out: it leads to a directory that holds it",
  ]);
});

test("a symlink out of the project is an error, unless it is ignored or excluded", async (t) => {
  const outside = writeFiles(scratchDirectory(), { secret: "" });
  for (const target of [outside, join(outside, "secret")]) {
    const linked = (...args) => makeSymlinks(demo(...args), { "demo/link": target });
    t.regex(
      await refusalOf(() => wheelFiles(linked({}))),
      /`demo\/link` leads outside the project/,
    );
    t.deepEqual(await wheelFiles(linked({ ".gitignore": "link" })), ["demo/__init__.py"]);
    const excluded = linked({}, '[tool.dynameta]\nexclude = ["demo/link"]');
    t.deepEqual(await wheelFiles(excluded, { onWarning() {} }), ["demo/__init__.py"]);
  }
});
