import { rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { filesBelow } from "../../support/archives.ts";
import { cargoToml } from "../../support/cargo.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import {
  binaryCrate,
  cargo,
  emptyCargoHome,
  gitCrate,
  libraryCrate,
  pyproject,
  read,
  sdistAndWarnings,
  unpackedSdist,
} from "../../support/sdist.ts";

test("a tree with no Cargo.lock gets one in its sdist, and stays as it was", async (t) => {
  const near = gitCrate("near");
  const root = makeProject({ files: binaryCrate(".", `[dependencies]\n${near.line}`) });
  const before = filesBelow(root);
  const top = await unpackedSdist(root, { env: emptyCargoHome() });
  t.deepEqual(filesBelow(root), before);
  t.regex(read(top, "Cargo.lock"), /name = "near"/);
  t.notThrows(() => cargo(top, "metadata --locked"));
});

test("where cargo is missing or fails, the sdist has no lock file, and a warning says why", async (t) => {
  const gone = '[dependencies]\nx = { git = "file:///nowhere" }';
  const root = makeProject({ files: binaryCrate(".", gone) });
  for (const env of [{ PATH: scratchDirectory() }, { ...emptyCargoHome(), CARGO_NET_RETRY: "0" }]) {
    const { top, warnings } = await sdistAndWarnings(root, { env });
    t.false(filesBelow(top).includes("Cargo.lock"));
    t.deepEqual(warnings, ["the sdist has no `Cargo.lock`, so it cannot be built with `--locked`"]);
  }
});

test("a lock file that is excluded is not made", async (t) => {
  const tool = '[tool.dynameta]\nexclude = ["Cargo.lock"]';
  const top = await unpackedSdist(makeProject({ tool, files: binaryCrate(".") }));
  t.false(filesBelow(top).includes("Cargo.lock"));
});

const MEMBERS = '[workspace]\nmembers = ["app", "other"]\nresolver = "2"\n';

for (const [name, filesWith] of Object.entries({
  "a member's": (far) => ({
    "Cargo.toml": MEMBERS,
    ...libraryCrate("other", `[features]\nmore = ["far/default"]\n[dependencies]\n${far}`),
  }),
  "an inherited, for one platform": (far) => ({
    "Cargo.toml": `${MEMBERS}[workspace.dependencies]\n${far}`,
    ...libraryCrate("other", "[target.'cfg(windows)'.dev-dependencies]\nfar.workspace = true"),
  }),
  "a patched": (far) => ({
    "Cargo.toml": `${MEMBERS}[patch.crates-io]\n${far}`,
    ...libraryCrate("other", '[dependencies]\nfar = "1"'),
  }),
  "the root crate's": (far) => ({
    // `app` is a member only as the root's dependency.
    "Cargo.toml": cargoToml("top", `[workspace]\n[dependencies]\ntool.path = "app"\n${far}`),
    "src/lib.rs": "",
  }),
})) {
  test(`${name} git dependency, which the project does not use, is not fetched`, async (t) => {
    const [near, far] = [gitCrate("near", "pub const N: u8 = 1;"), gitCrate("far")];
    writeFiles(far.root, { "Cargo.toml": cargoToml("far", "[features]\ndefault = []") });
    commitAll(far.root);
    const main = 'fn main() { print!("{}", near::N); }';
    const root = writeFiles(scratchDirectory(), {
      ...filesWith(far.line),
      ...binaryCrate("app", `[dependencies]\n${near.line}`, main),
      "app/pyproject.toml": pyproject(),
    });
    cargo(root, "generate-lockfile");
    const lock = read(root, "Cargo.lock").replace("version = 4", "version = 3");
    writeFiles(root, { "Cargo.lock": lock });
    commitAll(writeFiles(near.root, { "src/lib.rs": "pub const N: u8 = 2;" }));
    rmSync(far.root, { recursive: true });

    const top = await unpackedSdist(join(root, "app"), { env: emptyCargoHome() });
    t.is(read(root, "Cargo.lock"), lock);
    t.regex(read(top, "Cargo.lock"), /^version = 3$/m);
    t.is(cargo(join(top, "app"), "run --locked"), "1");
    const again = await unpackedSdist(top, { env: { PATH: scratchDirectory() } });
    t.is(read(again, "Cargo.lock"), read(top, "Cargo.lock"));
  });
}

test("without cargo, such a member keeps its dependencies, with a warning", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    "Cargo.toml": MEMBERS,
    ...libraryCrate("other", `[dependencies]\n${gitCrate("far").line}`),
    ...binaryCrate("app"),
    "app/pyproject.toml": pyproject(),
  });
  cargo(root, "generate-lockfile");
  const env = { PATH: scratchDirectory() };
  const { top, warnings } = await sdistAndWarnings(join(root, "app"), { env });
  t.regex(warnings.join(), /will fetch the dependencies of workspace members/);
  for (const file of ["Cargo.lock", "other/Cargo.toml"]) t.is(read(top, file), read(root, file));
});

test("a lock file follows a new version in Cargo.toml, unless the build is `locked`", async (t) => {
  const root = makeProject({ files: binaryCrate(".") });
  cargo(root, "generate-lockfile");
  const lock = read(root, "Cargo.lock");
  writeFiles(root, { "Cargo.toml": read(root, "Cargo.toml").replace("1.0.0", "1.1.0") });
  const top = await unpackedSdist(root);
  t.notThrows(() => cargo(top, "metadata --locked"));
  t.is(read(root, "Cargo.lock"), lock);
  t.is(read(await unpackedSdist(root, { settings: { locked: "true" } }), "Cargo.lock"), lock);

  const { warnings } = await sdistAndWarnings(root, { env: { PATH: scratchDirectory() } });
  t.regex(warnings.join(), /has an outdated `Cargo.lock`/);
});
