import { join } from "node:path";
import test from "ava";
import { filesBelow } from "../../support/archives.ts";
import { commitAll, scratchDirectory, writeFiles } from "../../support/project.ts";
import { binaryCrate, cargo, list, pyproject, sdistAndWarnings } from "../../support/sdist.ts";

test("a file above the crate that its build script names goes in, and a directory is reported", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ...binaryCrate("py", "", 'fn main() { print!(env!("API")); }'),
    "py/pyproject.toml": pyproject('version = "1"\n[tool.dynameta]\nexclude = ["../docs/**/*"]'),
    "py/build.rs": `fn main() {
      // Once "../old.txt".
      let _ = ["../.git/HEAD", "../.env", "../ignored.txt", "../out", "../docs", "../missing"];
      let _ = "../.cargo/credentials.toml";
      let _ = format!("{}/../csrc", env!("CARGO_MANIFEST_DIR"));
      println!("cargo:rerun-if-changed=../watched.txt");
      println!("cargo:rustc-env=API={}", std::fs::read_to_string("../proto/a.proto").unwrap());
    }`,
    ".gitignore": ".env\nignored.txt\nout",
    ".cargo/credentials.toml": "",
    "proto/a.proto": "api",
    ...Object.fromEntries(
      list("old.txt .env ignored.txt out/a docs/a csrc/a.c watched.txt").map((path) => [path, ""]),
    ),
  });
  commitAll(root);
  const { top, warnings } = await sdistAndWarnings(join(root, "py"));
  t.deepEqual(
    filesBelow(top).filter((file) => !file.startsWith("py/")),
    list("PKG-INFO dynameta-sdist.json proto/a.proto pyproject.toml watched.txt"),
  );
  t.deepEqual(warnings, ["the sdist lacks the directory `../csrc`, which `build.rs` names"]);
  t.is(cargo(join(top, "py"), "run --locked"), "api");
});
