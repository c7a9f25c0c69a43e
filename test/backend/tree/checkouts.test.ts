import { chmodSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { resolveProject } from "../../../dialects/resolve.ts";
import { filesBelow, refusalOf } from "../../support/archives.ts";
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
  pyproject,
  sdistAndWarnings,
  sdistFiles,
  unpackedSdist,
  wheelEntries,
  wheelFiles,
} from "../../support/sdist.ts";

/** As a clone without `--recursive` leaves them. */
function withEmptySubmodules(root, paths) {
  const listed = paths.map((path) => `[submodule "${path}"]\n\tpath = ${path}\n`);
  commitAll(writeFiles(root, { ".gitmodules": listed.join("") }));
  for (const path of paths) {
    mkdirSync(join(root, path), { recursive: true });
    git(root, "update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},${path}`);
  }
  return root;
}

async function submodulesNamed(build, root) {
  const names = [];
  const onWarning = ({ message }) =>
    names.push(...(/submodule `(.+)`/.exec(message)?.slice(1) ?? []));
  await build(root, { onWarning });
  return names.sort();
}

test("a submodule that is not checked out is named wherever it would be packed", async (t) => {
  const root = makeProject({
    tool: '[tool.dynameta]\nexclude = ["demo/no/**"]\ninclude = ["far/src/*.c"]',
    files: { ...binaryCrate(".", 'include = ["src", "c/**/*.c"]'), "demo/__init__.py": "" },
  });
  withEmptySubmodules(root, list("demo/vendored demo/no c/lib docs/theme far"));
  mkdirSync(join(root, "demo/empty"));
  t.deepEqual(await submodulesNamed(wheelFiles, root), list("demo/vendored far"));
  const inSdist = list("c/lib demo/vendored far");
  t.deepEqual(await submodulesNamed(sdistFiles, root), inSdist);
  rmSync(join(root, ".git"), { recursive: true });
  t.deepEqual(await submodulesNamed(sdistFiles, root), inSdist);
});

test("so is one in which setuptools would have found a package", async (t) => {
  const tool = "[tool.setuptools.packages.find]\nnamespaces = false";
  const root = makeProject({ tool, files: { "demo/__init__.py": "" } });
  withEmptySubmodules(root, list("demo/vendored docs/theme"));
  t.deepEqual(await submodulesNamed(wheelFiles, root), ["demo/vendored"]);
});

test("export-ignore counts where setuptools-scm lists the files, and only there", async (t) => {
  const withTool = (tool) => {
    const files = {
      ...binaryCrate("."),
      ...emptyFiles("demo/__init__.py demo/kept.dat demo/private.dat internal/a/b notes/c notes/d"),
      ".gitattributes": "/internal export-ignore\nnotes/ export-ignore\nprivate.* export-ignore",
      "MANIFEST.in": "include notes/d",
    };
    const root = makeProject({ tool: `[tool.setuptools]\npackages = ["demo"]\n${tool}`, files });
    commitAll(root);
    return root;
  };
  const bins = '[[tool.setuptools-rust.bins]]\ntarget = "tool"';
  const root = withTool(`[tool.setuptools_scm]\n${bins}`);
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/kept.dat"));
  t.deepEqual(
    await sdistFiles(root),
    list(
      ".gitattributes Cargo.toml MANIFEST.in demo/__init__.py demo/kept.dat notes/d src/main.rs",
    ),
  );
  t.true((await sdistFiles(withTool(bins))).includes("internal/a/b"));
});

test(".ignore files outrank git in Python packages, also in a wheel from the sdist", async (t) => {
  const root = makeProject({
    files: {
      ...binaryCrate("."),
      ...emptyFiles("demo/__init__.py demo/tracked.txt demo/a.gen demo/b.gen demo/web/deep/app.js"),
      ".gitignore": "*.gen\nweb/\n",
      ".ignore": "*.txt\n!web/\n",
      "demo/.ignore": "!a.gen\n",
    },
  });
  commitAll(root);
  const expected = list("demo/.ignore demo/__init__.py demo/a.gen demo/web/deep/app.js");
  t.deepEqual(await wheelFiles(root), expected);
  t.deepEqual(await wheelFiles(await unpackedSdist(root)), expected);
});

test("where the file system keeps no executable bit, git's index says", async (t) => {
  const root = makeProject({ files: emptyFiles("demo/__init__.py demo/run.sh") });
  commitAll(root);
  git(root, "update-index", "--chmod=+x", "demo/run.sh");
  chmodSync(join(root, "demo/__init__.py"), 0o777);
  const executables = async () => {
    const top = await unpackedSdist(root);
    return filesBelow(top).filter((file) => statSync(join(top, file)).mode & 0o100);
  };
  t.deepEqual(await executables(), ["demo/__init__.py"]);
  git(root, "config", "core.fileMode", "false");
  t.deepEqual(await executables(), ["demo/run.sh"]);
  const marked = (await wheelEntries(root)).map(({ path, executable }) => [path, executable]);
  t.deepEqual(Object.fromEntries(marked), { "demo/__init__.py": false, "demo/run.sh": true });
});

test("each form of git's index gives the same files, and a clean tree needs no git", async (t) => {
  const files = {
    ...emptyFiles("demo/__init__.py demo/é.bin demo/other.bin"),
    ".gitignore": "*.bin",
  };
  const forms = [[], ["--index-version=4"], ["--split-index"], ["--skip-worktree", "demo/é.bin"]];
  for (const [format, form] of [...forms.map((each) => ["sha1", each]), ["sha256", []]]) {
    const root = makeProject({ files });
    git(root, "init", "-q", `--object-format=${format}`);
    git(root, "add", "-f", "demo/é.bin");
    commitAll(root);
    git(root, "update-index", ...form);
    t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/é.bin"), `${format} ${form}`);
  }
  const clean = makeProject({ files: emptyFiles("demo/__init__.py") });
  commitAll(clean);
  t.deepEqual(await wheelFiles(clean, { env: { PATH: scratchDirectory() } }), ["demo/__init__.py"]);
});

function aboveTheProject() {
  const root = writeFiles(scratchDirectory(), {
    "py/pyproject.toml": pyproject(`dynamic = ["version", "readme"]
      [tool.maturin]
      manifest-path = "../rs/Cargo.toml"
      python-source = "../python"
      include = ["../assets/*.txt"]`),
    ...binaryCrate("rs", 'readme = "../README.md"'),
    ...emptyFiles("README.md LICENSE python/demo/__init__.py assets/a.txt shared/b.txt"),
  });
  makeSymlinks(root, { "py/LICENSE": "../LICENSE", "python/demo/shared": "../../shared" });
  return root;
}

test("a build follows paths above the project alike with and without git", async (t) => {
  const root = aboveTheProject();
  const project = join(root, "py");
  const [wheel, sdist] = [await wheelFiles(project), await sdistFiles(project)];
  t.deepEqual(wheel, list("assets/a.txt demo/__init__.py demo/shared/b.txt"));
  t.deepEqual(await wheelFiles(await unpackedSdist(project)), wheel);
  t.regex(await refusalOf(() => resolveProject(project, { noExec: true })), /leads outside/);
  commitAll(root);
  t.deepEqual([await wheelFiles(project), await sdistFiles(project)], [wheel, sdist]);
});

test("a repository and an unpacked sdist still bound a build", async (t) => {
  const tool = '[tool.dynameta]\ninclude = ["../secret"]';
  const root = makeProject({ tool, files: emptyFiles("demo.py ../secret") });
  writeFiles(root, { "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 1.0\n" });
  t.regex(await refusalOf(() => wheelFiles(root)), /leads outside the project/);
  rmSync(join(root, "PKG-INFO"));
  commitAll(root);
  t.regex(await refusalOf(() => sdistAndWarnings(root)), /leads outside the project/);
});
