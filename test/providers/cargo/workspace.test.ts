import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import test from "ava";
import { TomlDocument } from "../../../core/sdk.ts";
import { findManifest, isPythonFirst } from "../../../providers/cargo/manifest.ts";
import { findWorkspaceRoot } from "../../../providers/cargo/workspace.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";

function crate(directory, more = "") {
  const name = directory.replaceAll("/", "-");
  return {
    [`${directory}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "1.0.0"\n${more}`,
    [`${directory}/src/lib.rs`]: "",
  };
}

test("the workspace root is the one that cargo finds", (t) => {
  const root = writeFiles(scratchDirectory(), {
    "a/Cargo.toml": '[workspace]\nmembers = ["in", "out/kept", "../far"]\nexclude = ["out"]',
    ...crate("a/in"),
    ...crate("a/out/left"),
    ...crate("a/out/kept"),
    ...crate("a/own", "[workspace]"),
    ...crate("a/target/package/packed"),
    ...crate("far", 'workspace = "../a"'),
    ...crate("lone"),
  });
  const places = ["a", "a/in/src", "a/out/left", "a/out/kept", "a/own", "far", "lone/src"];
  for (const place of [...places, "a/target/package/packed"]) {
    const cwd = join(root, place);
    const args = ["locate-project", "--workspace", "--message-format", "plain"];
    const expected = dirname(execFileSync("cargo", args, { cwd, encoding: "utf8" }).trim());
    t.is(findWorkspaceRoot(cwd), expected, place);
  }
  t.is(findWorkspaceRoot(root), undefined);
});

test("`package.workspace` cannot make any directory the root", (t) => {
  const root = writeFiles(scratchDirectory(), crate("x", 'workspace = ".."'));
  const error = t.throws(() => findWorkspaceRoot(join(root, "x")), { message: /not the root/ });
  t.is(error.location.line, 4);
});

test("the manifest is found by maturin's rules and setuptools-rust's", (t) => {
  const files = { "Cargo.toml": "", "rust/Cargo.toml": "", "x/Cargo.toml": "" };
  const root = writeFiles(scratchDirectory(), { ...files, "src/my_pkg/__init__.py": "" });
  const find = (text) => findManifest(root, new TomlDocument(text, join(root, "pyproject.toml")));
  const extension = (path) => `[[tool.setuptools-rust.ext-modules]]\npath = "${path}/Cargo.toml"\n`;
  for (const [text, expected] of [
    ['project.name = "other"', "."],
    ['project.name = "my-pkg"', "rust"],
    ['tool.maturin.python-source = "py"', "rust"],
    ['project.name = "other"\ntool.maturin.python-packages = ["my_pkg"]', "rust"],
    ['tool.maturin.manifest-path = "x/Cargo.toml"', "x"],
    ['tool.maturin.manifest-path = "gone"\ntool.dynameta.manifest-path = "x/Cargo.toml"', "x"],
    [extension("x") + extension("x"), "x"],
    [extension("x") + extension("rust"), "."],
  ]) {
    t.is(find(text), join(root, expected, "Cargo.toml"), text);
  }
  t.throws(() => find('tool.maturin.manifest-path = "gone"'), { message: /no Cargo manifest/ });
});

test("settings from an override move the crate to rust/ when they move Python to src/", (t) => {
  const files = { "Cargo.toml": "", "rust/Cargo.toml": "", "src/extra/__init__.py": "" };
  const root = writeFiles(scratchDirectory(), files);
  const pyproject = new TomlDocument('project.name = "demo"', join(root, "pyproject.toml"));
  t.false(isPythonFirst(root, "demo"));
  t.is(findManifest(root, pyproject), join(root, "Cargo.toml"));
  t.true(isPythonFirst(root, "demo", ["extra"]));
  for (const layout of [{ "python-packages": ["extra"] }, { "python-source": "src" }]) {
    t.is(findManifest(root, pyproject, layout), join(root, "rust/Cargo.toml"));
  }
});
