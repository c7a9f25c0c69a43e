/** Builds published Rust projects with dynameta and with their own backend, and compares. */

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "smol-toml";
import { freshVenv, succeed, wheelDirectory } from "../support/packages.ts";
import { COMMAND, REPOSITORY, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { checkEach } from "./report.ts";
import { copyOf, download, migrate, toolchainEnvironment } from "./sdists.ts";
import { compareWheels, readWheel, tagsOf } from "./wheels.ts";

const CACHE = join(REPOSITORY, ".cache/corpus");

/** Only packaging is compared, so both backends compile as cheaply as cargo can. */
const UNOPTIMISED = {
  CARGO_PROFILE_RELEASE_OPT_LEVEL: "0",
  CARGO_PROFILE_RELEASE_LTO: "false",
  CARGO_PROFILE_RELEASE_DEBUG: "false",
  CARGO_PROFILE_RELEASE_CODEGEN_UNITS: "16",
};

export function checkBuilds(projects) {
  download(projects);
  return checkEach(projects, checkProject);
}

function checkProject(project) {
  const env = {
    ...UNOPTIMISED,
    ...toolchainEnvironment(),
    // Unlike CARGO_TARGET_DIR this leaves `target` in the tree, where a project may keep a header.
    CARGO_BUILD_BUILD_DIR: join(CACHE, "targets", project.name),
  };
  const ours = buildOurs(project, env);
  const original = buildOriginal(project, env);
  const [ourWheel, originalWheel] = [ours.wheel, original.wheel].map(readWheel);

  installAndRun(project, [ours.wheel, ours.fromSdist]);
  assert.deepEqual(readWheel(ours.fromSdist), ourWheel, "our sdist gives another wheel");
  const tags = tagsOf(ours.portable);
  const audited = auditedTag(ours.portable);
  assert.ok(tags.split(/[-.]/).includes(audited), `auditwheel gives ${audited}, not ${tags}`);
  if (original.portable) assert.equal(tags, tagsOf(original.portable));

  const differences = compareWheels(originalWheel, ourWheel);
  requireListed(project, differences);
  return [
    `${tags}; compared with ${originalWheel.generator}`,
    ...differences.map(({ what, spelling }) => `${what}: ${spelling ?? "a listed difference"}`),
  ];
}

/** The wheel through a frontend, the wheel for an index, and a wheel from our sdist alone. */
function buildOurs(project, env) {
  const requirement = `dynameta @ ${pathToFileURL(onlyFileIn(wheelDirectory()))}`;
  const cwd = migrate(copyOf(project), requirement);
  const frontend = (kind) =>
    artifactOf(tool("python"), ["-m", "build", kind, "--outdir"], { cwd, env });
  const wheel = frontend("--wheel");
  const flags = ["--wheel", "-i", tool("python"), "--out"];
  const portable = artifactOf(process.execPath, [COMMAND, "build", ...flags], { cwd, env });
  const sdist = frontend("--sdist");
  rmSync(cwd, { recursive: true });
  const locked = ["--no-deps", "--no-cache-dir", "-C", "build-args=--locked"];
  const fromSdist = artifactOf(tool("pip"), ["wheel", ...locked, sdist, "--wheel-dir"], { env });
  return { wheel, portable, fromSdist };
}

/** One lasting environment serves the hook and `maturin build`, so PyO3 is compiled once for both. */
function buildOriginal(project, cargoEnv) {
  const cwd = copyOf(project);
  const system = parse(readFileSync(join(cwd, "pyproject.toml"), "utf8"))["build-system"];
  const bin = join(CACHE, "backends", `${project.name}-${project.version}`, "bin");
  const python = join(bin, "python");
  if (!existsSync(python)) succeed(tool("python"), ["-m", "venv", "--without-pip", dirname(bin)]);
  succeed(tool("pip"), ["--python", python, "install", "build", ...system.requires]);

  const options = { cwd, env: { ...cargoEnv, PATH: bin + delimiter + process.env.PATH } };
  const flags = ["--wheel", "--no-isolation", "--outdir"];
  const wheel = artifactOf(python, ["-m", "build", ...flags], options);
  if (system["build-backend"] !== "maturin") return { wheel };
  const args = ["build", "--release", "-i", python, "--out"];
  return { wheel, portable: artifactOf(join(bin, "maturin"), args, options) };
}

/** Runs a build whose last argument wants a directory, and gives the file that it put there. */
function artifactOf(program, args, options) {
  const directory = scratchDirectory("out");
  succeed(program, [...args, directory], options);
  return onlyFileIn(directory);
}

function onlyFileIn(directory) {
  const names = readdirSync(directory);
  assert.equal(names.length, 1, `expected one file, not: ${names}`);
  return join(directory, names[0]);
}

function installAndRun({ run }, wheels) {
  for (const wheel of wheels) {
    const venv = freshVenv();
    succeed(tool("pip"), ["--python", venv.python, "install", "--no-compile", wheel]);
    succeed(venv.python, ["-c", run], { cwd: scratchDirectory("run"), env: venv.activated });
  }
}

function auditedTag(wheel) {
  return JSON.parse(succeed(tool("auditwheel"), ["show", "--json", wheel]).stdout).overall_tag;
}

function requireListed({ differs = [] }, differences) {
  const real = differences.filter(({ spelling }) => !spelling);
  const problems = [
    ...real
      .filter(({ what }) => !differs.includes(what))
      .map(({ what, published, ours }) => `${what}\n  original: ${published}\n  ours: ${ours}`),
    ...differs
      .filter((known) => !real.some(({ what }) => what === known))
      .map((what) => `${what} no longer differs: take it out of builds.toml`),
  ];
  assert.ok(problems.length === 0, problems.join("\n"));
}
