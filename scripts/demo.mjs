// `npm start`: builds the example project, in a tagged repository of its own.

import { cpSync, rmSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { ROOT, run } from "./run.mjs";

const FIXTURE = "fixtures/pyo3-git";
const TAG = "v1.2.0";

const project = join(ROOT, ".cache/demo/project");
const env = {
  ...process.env,
  GIT_CONFIG_GLOBAL: devNull,
  CARGO_TARGET_DIR: join(ROOT, ".cache/demo/target"),
};

function git(...args) {
  const identity = ["-c", "user.name=Example", "-c", "user.email=example@example.org"];
  run("git", [...identity, ...args], { cwd: project, env });
}

function dynameta(...args) {
  console.log(`\n$ dynameta ${args.join(" ")}`);
  run(process.execPath, [join(ROOT, "bundle/bin/dynameta.cjs"), ...args], { cwd: project, env });
}

rmSync(project, { recursive: true, force: true });
cpSync(join(ROOT, FIXTURE), project, { recursive: true });
git("init", "--quiet", "--initial-branch=main");
git("add", "--all");
git("commit", "--quiet", "--message=Release");
git("tag", TAG);
console.log(`Copied ${FIXTURE} to ${project}, and tagged it ${TAG}.`);

dynameta("build");
dynameta("explain");
dynameta("metadata");
