/** Migrates published Rust projects and makes their sdists again. Nothing is compiled. */

import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { filesBelow, untar } from "../support/archives.ts";
import { attempt, succeed } from "../support/packages.ts";
import { COMMAND, commitAll, git, scratchDirectory } from "../support/project.ts";
import { checkEach } from "./report.ts";
import { checkout, download, migrate, toolchainEnvironment, unpacked } from "./sdists.ts";

export function checkShapes(projects) {
  download(projects);
  return checkEach(projects, checkShape);
}

function checkShape(project) {
  const cwd = migrate(checkout(project));
  // All that was published counts as tracked, whatever the project's own ignore rules say.
  git(cwd, "init", "-q", "-b", "main");
  git(cwd, "add", "--force", "-A");
  commitAll(cwd);
  if (project.refused) {
    const { status, output } = attempt(process.execPath, [COMMAND, "check"], { cwd });
    assert.ok(status === 1 && output.includes(project.refused), `not refused:\n${output}`);
    return [`refused: ${project.refused}`];
  }

  const run = (...args) => succeed(process.execPath, [COMMAND, ...args], { cwd }).stdout;
  run("check");
  const metadata = run("metadata");
  const ours = untar(run("build", "--sdist", "--out", scratchDirectory("out")).trim());
  rmSync(cwd, { recursive: true });
  assert.equal(readFileSync(join(ours, "PKG-INFO"), "utf8"), metadata);
  const summary = compareFiles(project, filesBelow(ours));
  requireResolvable(project, ours);
  rmSync(ours, { recursive: true });
  return [summary, ...(project.unresolved ? [`lock not checked: ${project.unresolved}`] : [])];
}

function compareFiles(project, ours) {
  const published = filesBelow(unpacked(project)).filter((path) => !path.includes(".egg-info/"));
  const without = (paths, others) => paths.filter((path) => !others.has(path));
  const added = without(ours, new Set([...published, ...(project.added ?? [])]));
  const missing = without(published, new Set(ours));
  const { dropped = [] } = project;
  const problems = [
    ...added.map((path) => `only ours has ${path}`),
    ...missing
      .filter((path) => !dropped.some((start) => path.startsWith(start)))
      .map((path) => `ours lacks ${path}`),
    ...dropped
      .filter((start) => !missing.some((path) => path.startsWith(start)))
      .map((start) => `${start} is no longer dropped: take it out of shapes.toml`),
  ];
  assert.ok(problems.length === 0, problems.join("\n"));
  return `${ours.length} of ${published.length} files`;
}

/** Cargo must load every manifest, and find nothing to change in the lock file. */
function requireResolvable({ unresolved }, cwd) {
  const { tool = {} } = parse(readFileSync(join(cwd, "pyproject.toml"), "utf8"));
  const manifest = [
    tool.maturin?.["manifest-path"],
    tool["setuptools-rust"]?.["ext-modules"][0].path,
    "Cargo.toml",
    "rust/Cargo.toml",
  ].find((path) => path !== undefined && existsSync(join(cwd, path)));
  const args = ["metadata", "--locked", "--format-version=1", "--manifest-path", manifest];
  if (unresolved) args.push("--no-deps");
  succeed("cargo", args, { cwd, env: toolchainEnvironment() });
}
