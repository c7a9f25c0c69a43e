import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { PYTHON_PACKAGE_ROOT, succeed } from "../support/packages.ts";
import { makeProject, scratchDirectory } from "../support/project.ts";
import { python, tool } from "../support/python.ts";

const FILES = {
  "demo/__init__.py": "",
  "tools/machine.mjs": "export const machine = process.env.MACHINE;",
  "tools/pin.mjs": `import { machine } from "./machine.mjs";
    export default { perWheel: true, resolve: () => ["runtime-" + machine] };`,
  "tools/stamp.mjs": `export default {
    resolve: ({ env }) => "made on " + env("MACHINE"),
    generateFiles: ({ env }) => [{ path: "demo/stamp.txt", text: env("MACHINE") }],
  };`,
};

function callHook(hook, cwd, machine) {
  const out = scratchDirectory();
  const code = `import dynameta, sys; dynameta.${hook}(sys.argv[1])`;
  const env = { MACHINE: machine, PYTHONPATH: PYTHON_PACKAGE_ROOT };
  succeed(tool("python"), ["-B", "-c", code, out], { cwd, env });
  return join(out, readdirSync(out)[0]);
}

/** Builds an sdist on one "machine" and a wheel from it on another, and has `packaging` read both. */
function buildApart(project) {
  const root = makeProject({
    dynamic: ["dependencies", "description"],
    project,
    sources: `dependencies = { provider = "./tools/pin.mjs" }
description = { provider = "./tools/stamp.mjs" }`,
    files: FILES,
  });
  const sdist = callHook("build_sdist", root, "first");
  rmSync(root, { recursive: true });
  const unpacked = scratchDirectory();
  succeed("tar", ["-xzf", sdist, "-C", unpacked, "--strip-components=1"]);
  return python(
    `import pathlib, zipfile
from packaging.metadata import Metadata
def read(text):
    m = Metadata.from_email(text)
    requires = [str(each) for each in m.requires_dist or []]
    return {"version": m.metadata_version, "dynamic": m.dynamic, "requires": requires, "summary": m.summary}
wheel = zipfile.ZipFile(data["wheel"])
return {
    "sdist": read(pathlib.Path(data["unpacked"], "PKG-INFO").read_bytes()),
    "wheel": read(wheel.read("demo-1.0.dist-info/METADATA")),
    "stamp": wheel.read("demo/stamp.txt").decode(),
}`,
    { unpacked, wheel: callHook("build_wheel", unpacked, "second") },
  );
}

test("only a per-wheel field is Dynamic, and only it differs in the wheel (PEP 643)", (t) => {
  const { sdist, wheel, stamp } = buildApart("");
  t.deepEqual(sdist.dynamic, ["requires-dist"]);
  t.is(sdist.version, "2.4");
  t.deepEqual(wheel.requires, ["runtime-second"]);
  t.deepEqual([sdist.summary, wheel.summary, stamp], ["made on first", "made on first", "first"]);
});

test("a wheel keeps the sdist's static entries in order, and adds its own (PEP 808)", (t) => {
  const { sdist, wheel } = buildApart('dependencies = ["zeta", "alpha>=1"]');
  t.like(sdist, { version: "2.6", dynamic: ["requires-dist"] });
  t.deepEqual(sdist.requires, ["zeta", "alpha>=1"]);
  t.deepEqual(wheel.requires, ["zeta", "alpha>=1", "runtime-second"]);
});
