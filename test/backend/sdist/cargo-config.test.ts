import { rmSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { filesBelow } from "../../support/archives.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import {
  binaryCrate,
  cargo,
  libraryCrate,
  list,
  pyproject,
  read,
  sdistAndWarnings,
  sdistFiles,
  unpackedSdist,
} from "../../support/sdist.ts";

const setting = (name) => `[env]\n${name} = "set"\n`;

test("the repository's configuration goes in with all that it names, and none from outside", async (t) => {
  const main = `fn main() {
    print!("{} {} {} {}", cfg!(wanted), env!("A"), include_str!(env!("DATA")), patched::N);
  }`;
  const root = writeFiles(scratchDirectory(), {
    "../.cargo/config.toml": setting("OUTSIDE"),
    ".cargo/config.toml": `include = ["../ci/flags.toml", { path = "own.toml", optional = true }]
      [env]
      DATA = { value = "data/text", relative = true }
      TOP = { value = "", relative = true }
      [patch.crates-io]
      patched = { path = "forks/patched" }`,
    ".cargo/own.toml": setting("OWN"),
    ".cargo/credentials.toml": "",
    ".gitignore": "own.toml",
    "ci/flags.toml": '[build]\nrustflags = ["--cfg", "wanted"]',
    "data/text": "text",
    "unrelated.txt": "",
    "py/extra.toml": setting("A"),
    "py/pyproject.toml": pyproject('version = "1"\n[tool.maturin]\nconfig = ["extra.toml"]'),
    ...binaryCrate("py", 'include = ["src"]\n[dependencies]\npatched = "1"', main),
    ...libraryCrate("forks/patched", "", "pub const N: u8 = 7;"),
  });
  commitAll(root);
  const top = await unpackedSdist(join(root, "py"));
  rmSync(dirname(root), { recursive: true });
  t.deepEqual(
    filesBelow(top),
    list(`PKG-INFO pyproject.toml dynameta-sdist.json .cargo/config.toml ci/flags.toml data/text
      forks/patched/Cargo.toml forks/patched/src/lib.rs
      py/Cargo.lock py/Cargo.toml py/extra.toml py/src/main.rs`),
  );
  t.is(cargo(join(top, "py"), "run --locked --config=extra.toml"), "true set text 7");
});

function below(config, files = {}) {
  const root = writeFiles(scratchDirectory(), {
    "py/pyproject.toml": pyproject(),
    ...binaryCrate("py"),
    ...files,
  });
  return {
    root,
    project: join(root, "py"),
    configure: () => writeFiles(root, { ".cargo/config.toml": config }),
  };
}

test("a file that only has aliases does not raise the top", async (t) => {
  const { project, configure } = below('[alias]\nx = "run"');
  commitAll(configure());
  t.deepEqual(await sdistFiles(project), list("Cargo.toml src/main.rs"));
});

test("a file that git ignores is the user's own, and one that it does not know is named", async (t) => {
  const { root, project, configure } = below(setting("A"));
  commitAll(root);
  configure();
  const { top, warnings } = await sdistAndWarnings(project);
  t.false(filesBelow(top).includes(".cargo/config.toml"));
  t.regex(
    warnings.join(),
    /`..\/.cargo\/config.toml` is left out of the sdist: git does not track/,
  );
  writeFiles(root, { ".gitignore": ".cargo" });
  t.deepEqual(await sdistFiles(project), list("Cargo.toml src/main.rs"));
});

test("without git, the configuration counts up to the workspace's root", async (t) => {
  const { root, project, configure } = below(setting("A"));
  configure();
  t.regex((await sdistAndWarnings(project)).warnings.join(), /left out of the sdist: without git/);
  writeFiles(root, { "Cargo.toml": '[workspace]\nmembers = ["py"]' });
  t.true((await sdistFiles(project)).includes(".cargo/config.toml"));
});

test("credentials stay out, and so does what lies outside the repository", async (t) => {
  const root = makeProject({
    files: {
      ...binaryCrate("."),
      ...libraryCrate("../outside"),
      "../shared.toml": setting("SECRET"),
      ".cargo/credentials.toml": '[registry]\ntoken = "SECRET"',
      ".cargo/config.toml": `include = ["../../shared.toml"]
        registry.token = "SECRET"
        registries.own = { index = "sparse+https://example.org/", token = "SECRET" }
        http.proxy = "user:SECRET@example.org:80"
        patch.crates-io.outside.path = "../outside"
        ${setting("A")}`,
    },
  });
  commitAll(root);
  const { top, warnings } = await sdistAndWarnings(root);
  t.deepEqual(
    filesBelow(top).filter((file) => read(top, file).includes("SECRET")),
    [],
  );
  t.regex(read(top, ".cargo/config.toml"), /A = "set"/);
  t.regex(read(top, ".cargo/config.toml"), /proxy = "example.org:80"/);
  t.notThrows(() => cargo(top, "metadata --offline"));
  t.regex(warnings.join(), /lacks `..\/outside`.*lacks `..\/shared.toml`.*`registry.token`/);
});

test("the files that `rustflags` hand to the linker go in", async (t) => {
  const { project, configure } = below(
    `[build]
    rustflags = "-C link-arg=-Wl,--version-script=link/v.map -L native=libs --cfg docs -L ."
    [target.'cfg(windows)']
    rustflags = ["-Clink-arg=-Tlink/w.ld", "-L", "win", "-L", "target/x"]`,
    {
      "Cargo.toml": '[workspace]\nmembers = ["py"]\nresolver = "2"',
      "link/v.map": "{ global: main; };",
      "link/w.ld": "",
      "link/other": "",
      "libs/liba.a": "",
      "win/a.lib": "",
      "docs/a.md": "",
    },
  );
  commitAll(configure());
  const top = await unpackedSdist(project);
  t.deepEqual(
    filesBelow(top).filter((file) => /^(link|libs|win|docs)\//.test(file)),
    list("libs/liba.a link/v.map link/w.ld win/a.lib"),
  );
  t.notThrows(() => cargo(top, "build --locked"));
});
