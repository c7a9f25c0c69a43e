import { join } from "node:path";
import test from "ava";
import { QUICK_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { commitAll, git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { freeze, read } from "./freezing.ts";

const crate = (directory, version, rest = "", name = directory) => ({
  [`${directory}/Cargo.toml`]: `[package]\r\nname = "${name}"\r\n${version}\r\nedition = "2021"\r\n${rest}\r\n`,
  [`${directory}/src/lib.rs`]: "",
});

/** `bindings` is the project. Outside the workspace, git has a namesake of `core`. */
function workspace(bindingsVersion, namesakeVersion) {
  const remote = writeFiles(
    scratchDirectory(),
    crate(".", `version = "${namesakeVersion}"`, "", "core"),
  );
  commitAll(remote);
  const root = writeFiles(scratchDirectory(), {
    "Cargo.toml": `[workspace]\nmembers = ["bindings", "core", "tool", "other"]\nresolver = "2"
package = { version = '0.1.0' } # shared
[workspace.dependencies]\ncore = { path = "core", version = "=0.1.0" }\n`,
    ...crate("bindings", bindingsVersion, "[dependencies]\r\ncore.workspace = true"),
    ...crate("core", "version = { workspace = true }"),
    ...crate("other", 'version = "0.1.0"', `[dependencies]\r\ncore = { git = "file://${remote}" }`),
    ...crate(
      "tool",
      'version = "0.1.0"',
      `[target.'cfg(unix)'.dev-dependencies.py]\r\npackage = "bindings"\r\npath = "../bindings/"\r\nversion = "*"
[build-dependencies]\r\nother = { path = "../other", version = "0.1" }\r\ncore = { path = "../core", version = ">=0.1, <0.2" }`,
    ),
    "bindings/pyproject.toml": '[project]\nname = "demo"\ndynamic = ["version"]\n',
  });
  const env = { ...QUICK_CARGO, CARGO_HOME: scratchDirectory("cargo-home") };
  const cargo = (...args) => succeed("cargo", args, { cwd: root, env });
  cargo("generate-lockfile");
  commitAll(root);
  return { root, project: join(root, "bindings"), cargo };
}

function localVersions(cargo) {
  const { stdout, stderr } = cargo("metadata", "--locked", "--format-version=1");
  const local = JSON.parse(stdout).packages.filter(({ source }) => source === null);
  const warnings = stderr.match(/^warning.*/gm) ?? [];
  return { ...Object.fromEntries(local.map(({ name, version }) => [name, version])), warnings };
}

for (const [version, semver, namesake] of [
  ["2.6.0rc1", "2.6.0-rc.1", "0.1.0"],
  ["2.6.1.dev3+g1a2b", "2.6.1-dev.3+g1a2b", "7.0.0"],
  ["2.6", "2.6.0", "2.6.0"],
]) {
  test(`an inherited version becomes ${semver}, and the lock file holds`, async (t) => {
    const { root, project, cargo } = workspace("version.workspace = true", namesake);
    await freeze(project, { cargo: true, settings: { version } });
    t.deepEqual(localVersions(cargo), {
      bindings: semver,
      core: semver,
      other: "0.1.0",
      tool: "0.1.0",
      warnings: [],
    });
    t.regex(read(root, "Cargo.toml"), /^package = \{ version = '2\.6.*' \} # shared$/m);
    t.regex(read(root, "Cargo.toml"), /version = "=2\.6/);
    t.regex(read(root, "tool/Cargo.toml"), /other", version = "0\.1" \}\r\n/);
    t.is(git(root, "diff", "--name-only", "bindings/Cargo.toml", "core", "other"), "");
    t.deepEqual(await freeze(project, { cargo: true }), []);
  });
}

for (const own of ['version = "0.1.0"', ""]) {
  test(`a crate with ${own || "no version"} changes alone`, async (t) => {
    const { root, project, cargo } = workspace(own, "7.0.0");
    await freeze(project, { cargo: true, settings: { version: "2.6.0" } });
    t.like(localVersions(cargo), { bindings: "2.6.0", core: "0.1.0" });
    t.is(
      git(root, "diff", "--name-only"),
      "Cargo.lock\nbindings/Cargo.toml\nbindings/pyproject.toml\n",
    );
  });
}
