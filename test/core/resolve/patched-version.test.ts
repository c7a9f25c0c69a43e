import { execFileSync } from "node:child_process";
import { join } from "node:path";
import test from "ava";
import { buildSdist } from "../../../index.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { resolveDemo } from "../../support/resolve.ts";

const cargoToml = (version) => `[package]\nname = "demo"\nversion = "${version}"\n`;

async function unpackedSdist(root, version, settings = {}) {
  const { path } = await buildSdist(root, { settings });
  const folder = scratchDirectory();
  execFileSync("tar", ["-xf", path, "-C", folder]);
  return join(folder, `demo-${version}`);
}

const fromFile = (sources) =>
  makeProject({ dynamic: ["version"], sources, files: { "v.txt": "1.4", "demo/__init__.py": "" } });

test("a patched Cargo version is pointed out, and PKG-INFO's is kept", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    files: {
      "Cargo.toml": cargoToml("1.4.0-rc.1"),
      "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 1.4.0rc1\n",
    },
  });
  t.deepEqual((await resolveDemo(root)).warnings, []);
  const { project, warnings } = await resolveDemo(
    writeFiles(root, { "Cargo.toml": cargoToml("1.4.0+distro1") }),
  );
  t.is(project.version, "1.4.0rc1");
  t.regex(warnings[0].message, /1\.4\.0\+distro1 is ignored.*PKG-INFO/);
  t.like(warnings[0].location, { file: join(root, "Cargo.toml"), line: 3 });
});

test("so is a patched version file in an sdist of ours", async (t) => {
  const root = await unpackedSdist(fromFile('version = { file = "v.txt" }'), "1.4");
  t.is((await resolveDemo(writeFiles(root, { "v.txt": "1.5" }))).warnings.length, 1);
});

test("a file that never gave the version may differ from it", async (t) => {
  const tagged = fromFile('version = [{ git = true }, { file = "v.txt" }]');
  commitAll(tagged, "v2.0");
  const overridden = fromFile('version = { file = "v.txt" }');
  for (const root of [
    await unpackedSdist(tagged, "2.0"),
    await unpackedSdist(overridden, "3.0", { version: "3.0" }),
  ]) {
    t.deepEqual((await resolveDemo(root)).warnings, []);
  }
});
