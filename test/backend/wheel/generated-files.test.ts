import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { compileUnit } from "../../../backend/cargo/compile.ts";
import { takeOutDirFiles } from "../../../backend/cargo/out-dir.ts";
import { planBuild } from "../../../backend/config/plan.ts";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { openProject } from "../../../dialects/resolve.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { build, install, requestFor, tinyProject } from "./building.ts";

const BUILD_SCRIPT = `
fn main() {
    println!("cargo:rerun-if-env-changed=TEXT");
    let out = std::path::PathBuf::from(std::env::var("OUT_DIR").unwrap());
    let text = std::env::var("TEXT").unwrap_or("first".into());
    for folder in ["a", "b"] {
        std::fs::create_dir_all(out.join(folder)).unwrap();
        std::fs::write(out.join(folder).join("api.h"), &text).unwrap();
    }
}`;

function generating(rules, files = { "build.rs": BUILD_SCRIPT }) {
  return makeProject({
    tool: `[[tool.dynameta.ext-modules]]\ntarget = "demo._core"\n${rules}`,
    files: { "demo/__init__.py": "", ...tinyExtension(), ...files },
  });
}

const headersOf = ({ files }) => Object.keys(files).filter((path) => path.endsWith(".h"));

test("maturin's spelling keeps paths below OUT_DIR, and can name a dependency", async (t) => {
  const root = tinyProject({
    tool: 'include = [{ path = "*/*.h", from = "out-dir", to = "demo/include/", crate-name = "headers" }]',
    crate: { manifest: '[dependencies]\nheaders = { path = "headers" }' },
    files: {
      "headers/Cargo.toml": cargoToml("headers"),
      "headers/src/lib.rs": "",
      "headers/build.rs": BUILD_SCRIPT,
    },
  });
  t.deepEqual(headersOf(await build(root)), ["demo/include/a/api.h", "demo/include/b/api.h"]);
});

test("an editable's generated files are renewed, and never get into an archive", async (t) => {
  const root = generating('data-files = { "a/api.h" = "demo", b = "demo" }');
  const editable = (env) => build(root, { editable: true, env });
  const venv = install((await editable({})).path);
  const code =
    'from importlib.resources import files; print((files("demo") / "api.h").read_text())';
  t.is(venv.run(code), "first");
  await editable({ TEXT: "second" });
  t.is(venv.run(code), "second");

  const wheel = await build(root, { env: { TEXT: "third" } });
  t.deepEqual(headersOf(wheel), ["demo/api.h", "demo/b/api.h"]);
  t.is(wheel.files["demo/api.h"], "third");
  const pure = await build(root, { settings: { pure: "true" } });
  t.deepEqual(Object.keys(pure.files), ["demo/__init__.py"]);
  const packed = filesBelow(untar(await buildSdist(requestFor(root))));
  t.deepEqual(
    packed.filter((path) => /^(demo|\.dynameta)/.test(path)),
    ["demo/__init__.py"],
  );

  await build(root, { editable: true, settings: { pure: "true" } });
  t.deepEqual(
    filesBelow(join(root, "demo")).filter((path) => !path.endsWith(".pyc")),
    ["__init__.py"],
  );
});

test("a generated file never replaces a source file that differs", async (t) => {
  const root = generating('generated-files = { "a/api.h" = "demo" }');
  writeFiles(root, { "demo/api.h": "written by hand" });
  for (const editable of [false, true]) {
    t.regex(
      await refusalOf(() => build(root, { editable })),
      /`demo\/api.h` is both a source file/,
    );
  }
  t.is(readFileSync(join(root, "demo/api.h"), "utf8"), "written by hand");
});

test("two sources for one path, a missing file and a missing script are located errors", async (t) => {
  const refusal = (...args) => refusalOf(() => build(generating(...args)));
  t.regex(
    await refusal('generated-files = { "a/api.h" = "demo", "b/api.h" = "demo" }'),
    /two generated files would both be `demo\/api.h`.*pyproject.toml:11/s,
  );
  t.regex(
    await refusal('generated-files = { "c.h" = "demo" }'),
    /generated no `c.h`.*pyproject.toml:11.*holds a, b/s,
  );
  t.regex(await refusal('generated-files = { "c.h" = "demo" }', {}), /has no OUT_DIR/);
});

test("universal2 has no single OUT_DIR", async (t) => {
  const root = generating('generated-files = { a = "demo" }');
  const { units } = await planBuild(openProject(root), requestFor(root), { state: "wheel" });
  const target = { cargoTargets: ["aarch64-apple-darwin", "x86_64-apple-darwin"] };
  t.regex(await refusalOf(() => compileUnit(units[0], { target })), /universal2/);
});

test("an OUT_DIR glob has a shell's wildcards alone, and follows links", (t) => {
  const outDir = writeFiles(scratchDirectory(), { "a (b).h": "", "a b.h": "", "!c/d.h": "" });
  symlinkSync("../a b.h", join(outDir, "!c/link.h"));
  symlinkSync(".", join(outDir, "!c/loop"));
  const taken = (glob) => {
    const unit = { outDirRules: [{ source: { glob }, destination: "", crate: "x" }] };
    return takeOutDirFiles(unit, new Map([["x", outDir]]), scratchDirectory()).map((e) => e.path);
  };
  t.deepEqual(taken("a (b)*"), ["a (b).h"]);
  t.deepEqual(taken("!c/**/*.h"), ["!c/d.h", "!c/link.h"]);
});
