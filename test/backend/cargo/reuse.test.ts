import { existsSync, readdirSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { checkoutTargetOf, noteCheckout } from "../../../backend/cargo/checkouts.ts";
import { filesBelow, refusalOf } from "../../support/archives.ts";
import { cargoToml, QUICK_CARGO, tinyExtension } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { binaryCrate, gitCrate, libraryCrate, pyproject } from "../../support/sdist.ts";
import { interpreter } from "../wheel/building.ts";
import { BIN, newUser, printing, scripts } from "./projects.ts";

const LONG_AGO = 1e9;
const WHERE = "pub fn here() -> &'static str { file!() }";
const fetched = gitCrate("fetched", WHERE);

function makeOld(root) {
  for (const file of filesBelow(root)) utimesSync(join(root, file), LONG_AGO, LONG_AGO);
  return root;
}

const saying = (word, settings = "") =>
  makeProject({ tool: `${BIN}\n${settings}`, files: binaryCrate(".", "", printing(`"${word}"`)) });

/** `py` uses a git dependency, and `outer`, which is outside its workspace and generates code. */
function layeredCheckout() {
  const dependencies = `[dependencies]\n${fetched.line}\nouter = { path = "../outer" }`;
  const root = writeFiles(scratchDirectory(), {
    ".gitignore": "target",
    "py/pyproject.toml": pyproject(`version = "1.0"\n${BIN}`),
    ...binaryCrate(
      "py",
      dependencies,
      printing("fetched::here()", "outer::here()", "outer::made()"),
    ),
    ...libraryCrate("outer", "", `${WHERE}\ninclude!(concat!(env!("OUT_DIR"), "/made.rs"));`),
    "outer/build.rs": `fn main() {
      let code = "pub fn made() -> &'static str { file!() }";
      std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", code).unwrap();
    }`,
  });
  commitAll(root);
  return join(root, "py");
}

test("each copy of an sdist compiles only the project's crates, to a cold build's bytes", async (t) => {
  const [user, root] = [newUser({ CARGO_PROFILE_RELEASE_DEBUG: "1" }), layeredCheckout()];
  const first = await user.build(await user.unpackSdist(root));
  t.deepEqual(first.compiled, ["fetched", "outer", "tool"]);
  t.is(
    first.run(),
    "/crates/fetched-1.0.0/src/lib.rs /crates/outer-1.0.0/src/lib.rs /crates/outer-1.0.0/out/made.rs",
  );
  const second = await user.build(await user.unpackSdist(root));
  t.deepEqual(second.compiled, ["outer", "tool"]);

  const stranger = newUser({ CARGO_PROFILE_RELEASE_DEBUG: "1" });
  const cold = await stranger.build(layeredCheckout(), { settings: { "reuse-builds": "false" } });
  t.true(readFileSync(second.path).equals(readFileSync(first.path)));
  t.true(readFileSync(cold.file("/tool")).equals(readFileSync(first.file("/tool"))));
});

test("a copy of the same sdist compiles nothing, and one of another sdist of that version does", async (t) => {
  const [user, root] = [newUser(), saying("one")];
  await user.build(await user.unpackSdist(root));
  const copy = await user.unpackSdist(root);
  // As uv leaves it.
  utimesSync(join(copy, "src/main.rs"), new Date(), new Date());
  const again = await user.build(copy);
  t.deepEqual([again.compiled, again.run()], [[], "one"]);
  writeFiles(copy, { "src/main.rs": printing('"edited"') });
  t.is((await user.build(copy)).run(), "edited");
  writeFiles(copy, { "src/main.rs": printing('"one"') });
  t.is((await user.build(copy)).run(), "one");
  writeFiles(root, { "src/main.rs": printing('"two"') });
  t.is((await user.build(await user.unpackSdist(root))).run(), "two");
});

test("a build script runs in each copy of an sdist, as it may write into it", async (t) => {
  const script =
    'fn main() { std::fs::write("demo/made.py", "").unwrap(); println!("cargo:rerun-if-changed=build.rs"); }';
  const files = { ...binaryCrate("."), "build.rs": script, "demo/__init__.py": "" };
  const [user, root] = [newUser(), makeProject({ tool: BIN, files })];
  await user.build(await user.unpackSdist(root));
  const copy = await user.unpackSdist(root);
  await user.build(copy);
  t.true(existsSync(join(copy, "demo/made.py")));
});

test("what a copy that is gone left behind does not pile up", async (t) => {
  const [user, root] = [newUser(), layeredCheckout()];
  const counts = [];
  for (let round = 0; round < 2; round++) {
    const copy = await user.unpackSdist(root);
    await user.build(copy);
    rmSync(copy, { recursive: true });
    counts.push(filesBelow(join(root, "target")).length);
  }
  t.is(counts[1], counts[0]);
});

test("a file that the sdist lacks is missed, although the checkout was built with it", async (t) => {
  const files = { ...binaryCrate(".", "", printing('include_str!("../secret")')), secret: "a" };
  const [user, root] = [newUser(), makeProject({ tool: `${BIN}\nexclude = ["secret"]`, files })];
  t.is((await user.build(root)).run(), "a");
  t.regex(await refusalOf(async () => user.build(await user.unpackSdist(root))), /could not build/);
});

test("an sdist from elsewhere, or with reuse off, leaves nothing outside its own folder", async (t) => {
  const [maker, root] = [newUser(), saying("one")];
  const other = newUser();
  await other.build(await maker.unpackSdist(root));
  t.false(existsSync(other.env.DYNAMETA_CACHE_DIR));
  const copy = await maker.unpackSdist(root);
  await maker.build(copy, { settings: { "reuse-builds": "false" } });
  t.false(existsSync(join(root, "target")));
  t.true(existsSync(join(copy, "target/release/deps")));
});

test("the way back is for one version, while the checkout lasts, and the notes are bounded", (t) => {
  const environment = { DYNAMETA_CACHE_DIR: scratchDirectory() };
  const root = scratchDirectory();
  const checkout = { name: "demo", version: "1", root, targetDirectory: join(root, "target") };
  for (let index = 0; index < 70; index++)
    noteCheckout({ ...checkout, name: `p${index}` }, environment);
  noteCheckout(checkout, environment);
  t.is(readdirSync(join(environment.DYNAMETA_CACHE_DIR, "checkouts")).length, 64);
  t.is(checkoutTargetOf(checkout, environment), checkout.targetDirectory);
  t.is(checkoutTargetOf({ ...checkout, version: "2" }, environment), undefined);
  rmSync(root, { recursive: true });
  t.is(checkoutTargetOf(checkout, environment), undefined);
});

test("another Python compiles only what depends on it, and a second round nothing", async (t) => {
  const manifest = '[dependencies]\npyo3-ffi = { path = "pyo3-ffi" }\nbig = { path = "big" }';
  const root = makeProject({
    files: {
      ...tinyExtension({ module: "demo", manifest, value: "pyo3_ffi::MINOR" }),
      ...libraryCrate("big"),
      ...libraryCrate(
        "pyo3-ffi",
        "",
        'pub const MINOR: i64 = env!("PYO3_ENVIRONMENT_SIGNATURE").len() as i64;',
      ),
    },
  });
  const user = newUser();
  const rounds = [];
  for (const minor of [11, 12, 13, 11, 12, 13]) {
    const python = { ...interpreter, version: [3, minor, 0] };
    rounds.push((await user.build(root, { interpreter: python })).compiled.join(" "));
  }
  t.deepEqual(rounds, [
    "big pyo3-ffi tinydemo",
    "pyo3-ffi tinydemo",
    "pyo3-ffi tinydemo",
    "",
    "",
    "",
  ]);
});

const OLD_CARGO = `[ "$1" = --version ] && echo "cargo 1.80.0" && exit
for word; do shift; case $word in --config=build.build-dir*) ;; *) set -- "$@" "$word";; esac; done
exec cargo "$@"`;

const SHARED_DIRECTORIES = {
  "a target directory": (directory) => ({ CARGO_TARGET_DIR: directory }),
  "a build directory of the user's": (directory) => ({ CARGO_BUILD_BUILD_DIR: directory }),
  "a target directory under a cargo without build directories": (directory) => ({
    CARGO_TARGET_DIR: directory,
    CARGO: join(scripts({ cargo: OLD_CARGO }), "cargo"),
  }),
};

for (const [what, variablesOf] of Object.entries(SHARED_DIRECTORIES)) {
  test(`two checkouts with old dates share ${what}, also at once`, async (t) => {
    const directory = join(scratchDirectory(), "shared");
    const user = newUser(variablesOf(directory));
    const [one, two] = ["one", "two"].map((word) => makeOld(saying(word)));
    const both = await Promise.all([user.build(one), user.build(two)]);
    t.deepEqual([both[0].run(), both[1].run()], ["one", "two"]);
    t.is((await user.build(one)).run(), "one");
    t.deepEqual((await user.build(one)).compiled, []);
    t.true(existsSync(join(directory, "release")));
  });
}

test("what plain cargo built from another checkout is not taken, even for a dependency", async (t) => {
  const checkout = (word) =>
    makeOld(
      makeProject({
        tool: `${BIN}\nreuse-builds = false`,
        files: {
          ...binaryCrate(
            ".",
            '[dependencies]\ninner = { path = "inner" }',
            printing("inner::WORD"),
          ),
          ...libraryCrate("inner", "", `pub const WORD: &str = "${word}";`),
        },
      }),
    );
  const user = newUser({ CARGO_TARGET_DIR: scratchDirectory("target") });
  const env = { ...QUICK_CARGO, ...user.env };
  succeed("cargo", ["build", "--release"], { cwd: checkout("one"), env });
  t.is((await user.build(checkout("two"))).run(), "two");
});

test("an old date hides no change in a directory that a build script watches", async (t) => {
  const script = `fn main() {
    let word = std::fs::read_to_string("data/deep/word").unwrap();
    println!("cargo:rustc-env=WORD={word}\\ncargo:rerun-if-changed=data");
  }`;
  const files = { ...binaryCrate(".", "", printing('env!("WORD")')), "build.rs": script };
  const root = makeProject({ tool: BIN, files: { ...files, "data/deep/word": "one" } });
  const user = newUser();
  await user.build(root);
  makeOld(join(writeFiles(root, { "data/deep/word": "two" }), "data"));
  t.is((await user.build(root)).run(), "two");
});

test("two packages whose libraries have one name each get their own", async (t) => {
  const user = newUser({ CARGO_TARGET_DIR: scratchDirectory("target") });
  const [one, two] = ["one", "two"].map((name) =>
    makeProject({
      tool: '[tool.dynameta]\nbindings = "pyo3"',
      files: {
        ...tinyExtension({ module: "demo", value: `"only in ${name}".as_ptr() as _` }),
        "Cargo.toml": cargoToml(name, '[lib]\nname = "demo"\ncrate-type = ["cdylib"]'),
      },
    }),
  );
  await user.build(one);
  await user.build(two);
  t.true(readFileSync((await user.build(one)).file(".so")).includes("only in one"));
});

test("a build directory that only cargo can name is found, and reused", async (t) => {
  const directory = scratchDirectory();
  const user = newUser({ CARGO_BUILD_BUILD_DIR: `${directory}/{workspace-path-hash}` });
  const root = saying("one");
  await user.build(root);
  t.deepEqual((await user.build(root)).compiled, []);
  t.false(existsSync(join(root, "target/dynameta/remapped")));
});

test("where cargo's fingerprints cannot be found, a reused crate is compiled anew", async (t) => {
  const hidden = scratchDirectory();
  const elsewhere = `for word; do shift; set -- "$@" "$(echo "$word" | sed 's|build-dir=.*|build-dir="${hidden}"|')"; done\nexec cargo "$@"`;
  const user = newUser({ CARGO: join(scripts({ cargo: elsewhere }), "cargo") });
  const [one, two] = ["one", "two"].map((word) => makeOld(saying(word)));
  await user.build(one);
  t.is((await user.build(two)).run(), "two");
});

test("paths stay in a debug build and with remap-paths off, and the user's own remapping wins", async (t) => {
  const files = binaryCrate(
    ".",
    `[dependencies]\n${fetched.line}\n[profile.slow]\ninherits = "dev"`,
    printing("fetched::here()"),
  );
  const [user, root] = [newUser(), makeProject({ tool: BIN, files })];
  const home = user.env.CARGO_HOME;
  t.true((await user.build(root, { args: ["--profile=slow"] })).run().startsWith(home));
  t.true((await user.build(root, { settings: { "remap-paths": "false" } })).run().startsWith(home));
  const env = { RUSTFLAGS: `--remap-path-prefix=${home}=/mine` };
  t.regex((await user.build(root, { env })).run(), /^\/mine\/git\//);
});
