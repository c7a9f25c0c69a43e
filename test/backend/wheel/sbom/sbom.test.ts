import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { writeCycloneDx } from "../../../../backend/wheel/sbom/cyclonedx.ts";
import { refusalOf } from "../../../support/archives.ts";
import { cargoToml } from "../../../support/cargo.ts";
import { docExample } from "../../../support/docs.ts";
import { succeed } from "../../../support/packages.ts";
import { makeProject, scratchDirectory, writeFiles } from "../../../support/project.ts";
import { python, tool } from "../../../support/python.ts";
import { binaryCrate } from "../../../support/sdist.ts";
import {
  below,
  CARGO_ENVIRONMENT,
  checksumOf,
  distInfoOf,
  projectWithCrates,
} from "../crates/project.ts";

const OURS = "sboms/tool.cyclonedx.json";

/** What cyclonedx-python-lib objects to: against the schema, in a purl, or in a reference. */
function faultsIn(text) {
  return python(
    `from cyclonedx.model.bom import Bom
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
fault = JsonStrictValidator(SchemaVersion.V1_5).validate_str(data)
if fault:
    return str(fault)
Bom.from_json(json.loads(data)).validate()`,
    text,
  );
}

function cargoTree(root, edges) {
  const args = ["tree", "--features=fast", `--edges=${edges}`, "--prefix=none", "--format={p}"];
  const { stdout } = succeed("cargo", args, { cwd: root, env: CARGO_ENVIRONMENT });
  return [...new Set(stdout.match(/^\S+ v\S+/gm))].sort();
}

test("the SBOM is valid, has exactly cargo's crates, and is the same anywhere", async (t) => {
  const root = projectWithCrates();
  const text = (await distInfoOf(root))[OURS];
  t.is(faultsIn(text), null);

  const { metadata, components, dependencies } = JSON.parse(text);
  const all = [metadata.component, ...components];
  const titles = (list) => list.map(({ name, version }) => `${name} v${version}`).sort();
  const namesIn = (scope) => all.filter((each) => each.scope === scope).map(({ name }) => name);
  t.deepEqual(titles(all), cargoTree(root, "normal,build"));
  t.deepEqual(
    titles(all.filter(({ scope }) => scope === "required")),
    cargoTree(root, "normal,no-proc-macro"),
  );
  t.deepEqual(namesIn("required"), [
    "tool",
    "both",
    "chosen",
    "for-unix",
    "from-git",
    "local",
    "plain",
  ]);
  t.deepEqual(namesIn("excluded"), ["builder", "derive", "parser"]);

  const named = (name) => all.find((each) => each.name === name);
  const example = docExample("sbom.md", "component")["plain.json"];
  t.deepEqual(named("plain"), JSON.parse(example.replace("...", checksumOf("plain").slice(8))));
  t.deepEqual(named("from-git").licenses, [{ license: { name: "Ours alone" } }]);
  t.is(metadata.component.type, "application");
  t.deepEqual(dependencies.find(({ ref }) => ref === named("plain").purl).dependsOn, [
    named("both").purl,
  ]);
  t.notRegex(text, /dynameta-test|file:|secret/);

  // Once with nothing to compile, and once in another place at another time.
  t.is((await distInfoOf(root))[OURS], text);
  const copy = scratchDirectory("elsewhere");
  cpSync(root, copy, { recursive: true, filter: (path) => !path.endsWith("/target") });
  t.is((await distInfoOf(copy, { env: { SOURCE_DATE_EPOCH: undefined } }))[OURS], text);

  // What is kept from the last build must not outlive a change.
  writeFiles(root, { "local/Cargo.toml": cargoToml("local", 'license = "ISC"') });
  t.regex((await distInfoOf(root))[OURS], /"expression": "ISC"/);
  const flags = { features: ["unchosen"] };
  t.regex((await distInfoOf(root, { flags }))[OURS], /"name": "unchosen"/);
});

test("a purl says where a crate is from, without credentials", (t) => {
  const crate = (source) => ({ name: "a", version: "1.0.0+b", source, dependencies: [] });
  const others = [
    "git+https://me:secret@x.test/a.git?branch=b#0123abc",
    "sparse+https://x.test/index/",
    "git+file:///home/me/a#0123abc",
  ].map(crate);
  const text = writeCycloneDx(
    { root: { ...crate(undefined), dependencies: others }, others },
    "x86_64-unknown-linux-gnu",
    [],
  );
  t.is(faultsIn(text), null);
  const qualifiers = python(
    "from packageurl import PackageURL\nreturn [PackageURL.from_string(purl).qualifiers for purl in data]",
    JSON.parse(text).components.map(({ purl }) => purl),
  );
  t.deepEqual(qualifiers, [
    { vcs_url: "git+https://x.test/a.git@0123abc" },
    { repository_url: "https://x.test/index/" },
    {},
  ]);
});

test("`sbom.include` and `--sbom-include` add files, and `sbom.rust` leaves ours out", async (t) => {
  const outside = writeFiles(scratchDirectory(), { "b.json": "b", "a.json": "another" });
  const root = makeProject({
    tool: '[tool.maturin.sbom]\nrust = false\ninclude = ["bom/a.json"]',
    files: { ...binaryCrate("."), "bom/a.json": "a" },
  });
  const build = (...files) => distInfoOf(root, { flags: { "sbom-include": files } });
  t.deepEqual(below("sboms/", await build("bom/a.json", join(outside, "b.json"))), [
    "a.json",
    "b.json",
  ]);
  t.regex(await refusalOf(() => build(join(outside, "a.json"))), /two SBOMs are named `a.json`/);
  t.regex(await refusalOf(() => build("missing.json")), /missing\.json/);
});

test("a library that the repair copies in is listed, unless `sbom.auditwheel` is off", async (t) => {
  const libraries = writeFiles(scratchDirectory(), { "a.c": "int answer(void) { return 42; }" });
  succeed("cc", ["-shared", "-fPIC", "-o", "libanswer.so", "a.c"], { cwd: libraries });
  const main = `#[link(name = "answer")] extern "C" { fn answer() -> i32; }
fn main() { println!("{}", unsafe { answer() }); }`;
  const root = makeProject({
    files: {
      ...binaryCrate(".", "", main),
      "build.rs": `fn main() { println!("cargo:rustc-link-search=${libraries}"); }`,
    },
  });
  const env = { PATH: `${dirname(tool("auditwheel"))}:${process.env.PATH}` };
  const files = await distInfoOf(root, { env });
  t.is(faultsIn(files[OURS]), null);
  const [library, ...others] = JSON.parse(files[OURS]).components;
  t.deepEqual([library.name, others], ["libanswer.so", []]);
  const digest = Buffer.from(library.hashes[0].content, "hex").toString("base64url");
  t.true(files.RECORD.includes(`${library["bom-ref"]},sha256=${digest},`));
  t.true(files.RECORD.includes(createHash("sha256").update(files[OURS]).digest("base64url")));

  const without = await distInfoOf(root, { env, settings: { "sbom.auditwheel": "false" } });
  t.deepEqual(JSON.parse(without[OURS]).components, []);
});

test("the SBOM gives the version that `crate-version` compiled in", async (t) => {
  const root = makeProject({ files: binaryCrate(".") });
  const purlWith = async (settings) =>
    JSON.parse((await distInfoOf(root, { settings }))[OURS]).metadata.component.purl;
  const pyproject = (version) => `[project]\nname = "demo"\nversion = "${version}"`;
  for (const [version, semver] of [
    ["2.6rc1", "2.6.0-rc.1"],
    ["2.6", "2.6.0"],
  ]) {
    writeFiles(root, { "pyproject.toml": pyproject(version) });
    t.is(await purlWith({ "crate-version": "project" }), `pkg:cargo/tool@${semver}`);
  }
  t.is(await purlWith({}), "pkg:cargo/tool@1.0.0");
});
