// Each row gives its timings, and its targets as `{ what, value, limit }`.

import assert from "node:assert/strict";
import { join } from "node:path";
import { succeed } from "../support/packages.ts";
import { COMMAND, scratchDirectory } from "../support/project.ts";
import { hookCommand, nodeCommand } from "./contenders.ts";
import { editableImport } from "./editable-import.ts";
import { assertEquivalent, assertMetadata, productBytes } from "./equivalence.ts";
import { emptyNode, packingAlone, twoGitCalls } from "./floors.ts";
import { isolatedRebuilds } from "./isolated.ts";
import { measure, sample } from "./measure.ts";
import * as projects from "./projects.ts";
import * as rebuilds from "./rebuilds.ts";

function outputOf({ argv: [program, ...args], cwd, env }) {
  return succeed(program, args, { cwd, env }).stdout;
}

function withoutCodeCache(command) {
  const env = { ...command.env, NODE_DISABLE_COMPILE_CACHE: "1" };
  return { ...command, name: "no code cache", env };
}

function againstEmptyNode(project, limit, runs, floors = []) {
  const ours = nodeCommand("dynameta", [COMMAND, "metadata"], project);
  assertMetadata(outputOf(ours));
  const timings = measure(
    [ours, emptyNode(project), withoutCodeCache(ours), ...floors.map((floor) => floor(project))],
    runs,
  );
  const value = timings[0].median / timings[1].median;
  return { timings, targets: [{ what: "time / empty node", value, limit }] };
}

/** `limits` has each other backend, with our target against it if there is one. */
function againstBackends(hook, makeProject, limits, runs) {
  const names = ["dynameta", ...Object.keys(limits)];
  const commands = names.map((name) => hookCommand(name, hook, makeProject(name)));
  sample(commands, 1);
  assertEquivalent(commands);
  const timings = measure(commands, runs);
  const [ours, ...others] = timings;
  const targets = others.map(({ name, median }) => ({
    what: `time / ${name}`,
    value: ours.median / median,
    limit: limits[name],
  }));
  return { commands, timings, targets };
}

function heavyWheel(makeProject, runs) {
  const result = againstBackends("build_wheel", makeProject, { maturin: 0.7 }, runs);
  const [ours, theirs] = result.commands.map(productBytes);
  result.targets.push(
    { what: "archive size / maturin", value: ours / theirs, limit: 1.02 },
    { what: "peak memory, MB", value: result.timings[0].megabytes, limit: 200 },
  );
  return result;
}

function manyProjects(runs) {
  const top = scratchDirectory();
  const names = Array.from({ length: 1000 }, (_, index) => `demo${index}`);
  for (const name of names) projects.fileProject(join(top, name), name);
  const all = nodeCommand("1,000 projects", [COMMAND, "metadata", ...names], top);
  const one = nodeCommand("1 project", [COMMAND, "metadata", names[0]], top);
  const lines = outputOf(all).trim().split("\n");
  assert.equal(lines.length, names.length);
  for (const [index, line] of lines.entries()) {
    assert.ok(line.includes(names[index]) && line.includes(projects.VERSION), line);
  }
  const timings = measure([all, one], runs);
  const value = (timings[0].median - timings[1].median) / (names.length - 1);
  return { timings, targets: [{ what: "ms a project beyond start-up", value, limit: 3 }] };
}

const PREPARE = "prepare_metadata_for_build_wheel";

function singleCrateSdist(runs) {
  const { commands } = againstBackends("build_sdist", projects.pyo3Project, { maturin: 0.6 }, 1);
  const [warm] = commands;
  // The output folder starts each run empty.
  const env = { ...warm.env, XDG_CACHE_HOME: warm.output, DYNAMETA_CACHE_DIR: warm.output };
  const timings = measure([...commands, { ...warm, name: "cold code cache", env }], runs);
  const [ours, theirs, cold] = timings.map(({ median }) => median);
  const targets = [
    { what: "time / maturin", value: ours / theirs, limit: 0.6 },
    { what: "with a cold code cache, time / maturin", value: cold / theirs, limit: 0.75 },
  ];
  return { timings, targets };
}

export const ROWS = {
  "second-uv": {
    title: "uv build (sdist, then wheel) of a PyO3 project",
    run: (runs = 2) => rebuilds.secondUvBuild(runs),
  },
  "second-build": {
    title: "python -m build (sdist, then wheel) of a PyO3 project",
    run: (runs = 1) => rebuilds.secondBuildBuild(runs),
  },
  "second-real": {
    title: "uv build of nh3, a real project with many dependencies",
    run: (runs = 1) => rebuilds.secondBuildOfRealProject(runs),
  },
  "three-pythons": {
    title: "a round of uv build --wheel over three Pythons",
    run: (runs = 1) => rebuilds.threePythons(runs),
  },
  "editable-import": {
    title: "importing an editable of 500 Rust files, with nothing changed",
    run: (runs = 41) => editableImport(runs),
  },
  "sdist-crate": {
    title: "build_sdist, a single crate",
    run: (runs = 21) => singleCrateSdist(runs),
  },
  "metadata-file": {
    title: "dynameta metadata, file providers",
    run: (runs = 61) =>
      againstEmptyNode(projects.fileProject(scratchDirectory(), "demo"), 1.5, runs),
  },
  "metadata-git": {
    title: "dynameta metadata, git and attr",
    run: (runs = 61) => againstEmptyNode(projects.gitAndAttrProject(), 2, runs, [twoGitCalls]),
  },
  "prepare-pyo3": {
    title: `${PREPARE}, PyO3 project`,
    run: (runs = 21) => againstBackends(PREPARE, projects.pyo3Project, { maturin: 0.6 }, runs),
  },
  "prepare-git": {
    title: `${PREPARE}, version from git and dependencies from a file`,
    run(runs = 21) {
      const limits = { "setuptools-scm": 0.35, "hatch-vcs": 0.6 };
      return againstBackends(PREPARE, projects.gitProject, limits, runs);
    },
  },
  sdist: {
    title: "build_sdist, workspace with path dependencies",
    run: (runs = 21) =>
      againstBackends("build_sdist", projects.workspaceProject, { maturin: 0.6 }, runs),
  },
  wheel: {
    title: "build_wheel with nothing to compile",
    run(runs = 15) {
      const limits = { maturin: 0.9, "setuptools-rust": undefined };
      return againstBackends("build_wheel", projects.pyo3Project, limits, runs);
    },
  },
  "wheel-large": {
    title: "build_wheel with nothing to compile, 100 MB library",
    run: (runs = 5) => heavyWheel(projects.largeLibraryProject, runs),
  },
  "wheel-many": {
    title: "build_wheel with nothing to compile, 5,000 Python files",
    run(runs = 11) {
      const result = heavyWheel(projects.manyFilesProject, runs);
      result.timings.push(...measure([packingAlone(result.commands[0].cwd)], runs));
      return result;
    },
  },
  isolated: {
    title: "a second isolated build",
    run: (runs = 3) => isolatedRebuilds(runs),
  },
  "many-projects": {
    title: "1,000 projects in one dynameta metadata call, file providers",
    run: (runs = 5) => manyProjects(runs),
  },
};
