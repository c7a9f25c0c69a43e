import { rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { QUICK_CARGO } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { freshVenv, succeed } from "../../support/packages.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import {
  binaryCrate,
  cargo,
  emptyCargoHome,
  gitCrate,
  list,
  pyproject,
  read,
  requestFor,
  sdistAndWarnings,
  sdistFiles,
  unpackedSdist,
} from "../../support/sdist.ts";

const VENDOR = docExample("sdists.md", "vendor")["pyproject.toml"];

test("pip installs a vendored sdist offline, with an empty cargo home", async (t) => {
  const near = gitCrate("near", "pub const N: u8 = 5;");
  const main = 'fn main() { print!("{} {}", itoa::Buffer::new().format(near::N), env!("A")); }';
  const root = writeFiles(scratchDirectory(), {
    "Cargo.toml": '[workspace]\nmembers = ["py"]\nresolver = "2"',
    ...binaryCrate("py", `[dependencies]\nitoa = "1"\n${near.line}`, main),
    "py/pyproject.toml": pyproject(`version = "1.0"\n${VENDOR}`),
    ".cargo/config.toml": '[env]\nA = "kept"',
  });
  commitAll(root);
  const before = filesBelow(root);
  const sdist = await buildSdist(requestFor(join(root, "py"), { env: emptyCargoHome() }));
  t.deepEqual(filesBelow(root), before);
  for (const gone of [root, near.root]) rmSync(gone, { recursive: true });

  const venv = freshVenv();
  const env = { ...QUICK_CARGO, ...emptyCargoHome(), CARGO_NET_OFFLINE: "true" };
  const { status, output } = venv.pip(["install", sdist], { env });
  t.is(status, 0, output);
  t.is(succeed(join(venv.bin, "tool"), []).stdout, "5 kept");

  const top = untar(sdist);
  const again = await unpackedSdist(top, { env: { PATH: scratchDirectory() } });
  t.deepEqual(filesBelow(again), filesBelow(top));
});

test("the tree's own `vendor` stays, and crates that it vendors itself go in whole", async (t) => {
  const near = gitCrate("near");
  commitAll(writeFiles(near.root, { "data/checked.pyc": "" }));
  const root = makeProject({
    tool: VENDOR,
    files: { ...binaryCrate(".", `[dependencies]\n${near.line}`), "vendor/lib.c": "" },
  });
  const top = await unpackedSdist(root, { env: emptyCargoHome() });
  rmSync(near.root, { recursive: true });
  t.regex(read(top, ".cargo/config.toml"), /directory = "vendor-2"/);

  rmSync(join(top, "PKG-INFO"));
  commitAll(top);
  const fromCheckout = await unpackedSdist(top, { env: emptyCargoHome() });
  t.deepEqual(
    filesBelow(fromCheckout),
    [...filesBelow(top), "PKG-INFO"].filter((file) => !file.startsWith(".git/")).sort(),
  );
  t.notThrows(() => cargo(fromCheckout, "check --frozen"));
});

test("with no dependencies there is nothing to vendor, and with no lock file it is an error", async (t) => {
  const withTool = (tool) => makeProject({ tool, files: binaryCrate(".") });
  t.deepEqual(await sdistFiles(withTool(VENDOR)), list("Cargo.toml src/main.rs"));
  const unlocked = withTool(`${VENDOR}\nexclude = ["Cargo.lock"]`);
  t.regex(await refusalOf(() => sdistFiles(unlocked)), /cannot be vendored without `Cargo.lock`/);
});

test("the vendored crates are no workspace members, and go into no wheel unannounced", async (t) => {
  const near = gitCrate("near");
  const root = writeFiles(scratchDirectory(), {
    "Cargo.toml": '[workspace]\nmembers = ["*"]\nresolver = "2"',
    ...binaryCrate("py", `[dependencies]\n${near.line}`),
  });
  const sdistWith = (more) => {
    const text = pyproject(`version = "1.0"\n${VENDOR}\ninclude = ["../**/*.rs"]\n${more}`);
    writeFiles(root, { "py/pyproject.toml": text });
    return sdistAndWarnings(join(root, "py"), { env: emptyCargoHome() });
  };
  const { top, warnings } = await sdistWith("");
  t.notThrows(() => cargo(top, "metadata --frozen"));
  t.regex(warnings.join(), /vendored files, such as `..\/vendor\/near-1.0.0\/src\/lib.rs`/);
  const mended = await sdistWith('exclude = [{ path = "../vendor/**", format = "wheel" }]');
  t.deepEqual(mended.warnings, []);
});

test("a `.cargo/config` with only an alias does not hide the vendored crates", async (t) => {
  const near = gitCrate("near");
  const files = {
    ...binaryCrate(".", `[dependencies]\n${near.line}`),
    ".cargo/config": 'alias.m = "metadata"',
  };
  const top = await unpackedSdist(makeProject({ tool: VENDOR, files }), { env: emptyCargoHome() });
  rmSync(near.root, { recursive: true });
  t.notThrows(() => cargo(top, "m --frozen"));
});
