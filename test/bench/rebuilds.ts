// What a user waits for: builds through a frontend, with rustc in them.

import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { checkout, download, migrate, toolchainEnvironment } from "../corpus/sdists.ts";
import { commitAll, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { otherPythons } from "../support/pythons.ts";
import { isolatedEnvironment } from "./contenders.ts";
import { sample, summarize } from "./measure.ts";
import { pyo3Project, taggedProject } from "./projects.ts";

const BACKENDS = ["dynameta", "maturin"];

const FRONTENDS = {
  uv: [tool("uv"), "build"],
  build: [tool("python"), "-m", "build"],
};

function commandsFor(makeProject, argv, env = {}) {
  return BACKENDS.map((name) => {
    const output = scratchDirectory("output");
    const cwd = makeProject(name);
    return {
      name,
      argv: [...argv, "-o", output],
      cwd,
      output,
      env: { ...isolatedEnvironment(), ...env },
    };
  });
}

/** Times both backends `runs` times, each after `change` has been made to its project. */
function timeAfter(label, commands, runs, change = (_root, _run) => {}) {
  const rounds = Array.from({ length: runs }, (_, run) => {
    for (const { cwd } of commands) change(cwd, run);
    return sample(commands, 1);
  });
  return commands.map(({ name }, index) =>
    summarize(
      `${name}, ${label}`,
      rounds.flatMap((round) => round[index]),
    ),
  );
}

function compare(label, [ours, theirs], { limit = undefined, crates = undefined } = {}) {
  return [
    { what: `${label}, time / maturin`, value: ours.median / theirs.median, limit },
    { what: `${label}, crates that we compile`, value: ours.crates.length, limit: crates },
    { what: `${label}, crates that maturin compiles`, value: theirs.crates.length },
  ];
}

/** A first build, then one after each of `changes`. Only the project's own crate may compile again. */
function coldThenWarm(commands, changes, runs, limit) {
  const cold = timeAfter("cold", commands, 1);
  assert.ok(cold[0].crates.length > 1, "the first build was not cold");
  const result = { timings: [...cold], targets: compare("cold", cold) };
  for (const [label, change] of Object.entries(changes)) {
    const timings = timeAfter(label, commands, runs, change);
    result.timings.push(...timings);
    result.targets.push(...compare(label, timings, { limit, crates: 1 }));
  }
  return result;
}

const CHANGES = {
  unchanged: undefined,
  "new tag": (root, run) => commitAll(root, `v2.${run}`),
  "one edit": (root, run) =>
    appendFileSync(join(root, "src/lib.rs"), `pub const N${run}: u8 = 0;\n`),
};

export function secondUvBuild(runs) {
  return coldThenWarm(commandsFor(taggedProject, FRONTENDS.uv), CHANGES, runs, 0.15);
}

export function secondBuildBuild(runs) {
  return coldThenWarm(commandsFor(taggedProject, FRONTENDS.build), CHANGES, runs);
}

export function secondBuildOfRealProject(runs) {
  const project = { name: "nh3", version: "0.3.8", tag: "v0.3.8" };
  download([project]);
  const makeProject = (name) =>
    name === "maturin" ? checkout(project) : migrate(checkout(project));
  const commands = commandsFor(makeProject, FRONTENDS.uv, toolchainEnvironment());
  return coldThenWarm(commands, { unchanged: undefined }, runs);
}

/** As tox or nox would: one wheel for each Python, in turn, and then all of them again. */
export function threePythons(runs) {
  const pythons = [tool("python"), ...otherPythons(2)];
  const commands = commandsFor(pyo3Project, [...FRONTENDS.uv, "--wheel"]).map((command) => {
    const script = pythons.map((_, index) => `"$@" --python "$PYTHON${index}"`).join(" && ");
    const variables = Object.fromEntries(pythons.map((path, index) => [`PYTHON${index}`, path]));
    return {
      ...command,
      argv: ["sh", "-c", script, "sh", ...command.argv],
      env: { ...command.env, ...variables },
    };
  });
  const cold = timeAfter("cold", commands, 1);
  const again = timeAfter("again", commands, runs);
  return {
    timings: [...cold, ...again],
    targets: [...compare("cold", cold), ...compare("again", again, { crates: 0 })],
  };
}
