import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { filesBelow } from "../support/archives.ts";
import { QUICK_CARGO } from "../support/cargo.ts";
import {
  COMMAND,
  commitAll,
  ENVIRONMENT,
  makeProject,
  scratchDirectory,
} from "../support/project.ts";
import { binaryCrate } from "../support/sdist.ts";

const MACHINES = [
  {
    folder: "a",
    umask: "022",
    time: 1e9,
    env: { TZ: "UTC", LC_ALL: "C", UV_THREADPOOL_SIZE: "1" },
  },
  {
    folder: "another földer",
    umask: "077",
    time: 2e9,
    env: { TZ: "Pacific/Auckland", LC_ALL: "sv_SE.UTF-8", UV_THREADPOOL_SIZE: "16" },
  },
];

/** Files of each size that is compressed in its own way, with names that locales sort differently. */
function makeOrigin() {
  const sample = readFileSync(process.execPath).subarray(2 ** 24, 2 ** 24 + 2 ** 21);
  const files = {
    ...binaryCrate("."),
    "demo/__init__.py": "",
    "demo/large": sample,
    "demo/run.sh": "",
  };
  for (let index = 0; index < 40; index++) {
    files[`demo/${"zäAa_"[index % 5]}${index}`] = sample.subarray(index * 9000, index * 10_000);
  }
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { git = true, version-file = "demo/_version.py" }',
    files,
  });
  chmodSync(join(root, "demo/run.sh"), 0o755);
  commitAll(root, "v1.2");
  return root;
}

/** Clones and builds, and gives the hash of each archive. */
function buildOn({ folder, umask, time, env }, origin, shared) {
  const root = scratchDirectory(folder);
  const run = (...command) =>
    execFileSync("sh", ["-c", `umask ${umask}; exec "$@"`, "sh", ...command], {
      cwd: root,
      env: { ...ENVIRONMENT, ...QUICK_CARGO, ...env, ...shared },
      stdio: "pipe",
    });
  run("git", "clone", "-q", origin, ".");
  for (const file of filesBelow(root)) utimesSync(join(root, file), time, time);
  run(process.execPath, COMMAND, "build");
  const hashOf = (name) =>
    createHash("sha256")
      .update(readFileSync(join(root, "dist", name)))
      .digest("hex");
  return readdirSync(join(root, "dist")).map((name) => [name, hashOf(name)]);
}

const origin = makeOrigin();

for (const SOURCE_DATE_EPOCH of [undefined, "1700000000"]) {
  test(`two machines give the same archives, with SOURCE_DATE_EPOCH ${SOURCE_DATE_EPOCH ?? "unset"}`, (t) => {
    const [first, second] = MACHINES.map((machine) =>
      buildOn(machine, origin, { SOURCE_DATE_EPOCH }),
    );
    t.is(first.length, 2);
    t.deepEqual(second, first);
  });
}
