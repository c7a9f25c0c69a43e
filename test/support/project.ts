import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import manifest from "../../package.json" with { type: "json" };

export const REPOSITORY = resolve(import.meta.dirname, "../..");

/** Keeps git independent of the machine's configuration, and dates fixed at 2026-01-01. */
export const ENVIRONMENT = {
  ...process.env,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.org",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.org",
  SOURCE_DATE_EPOCH: "1767225600",
  NO_COLOR: "1",
  // The test runner sets it, and pip takes any value for a yes.
  FORCE_COLOR: undefined,
};

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "dynameta-test-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

// Test files run side by side, and their projects share names. With one cache, a wheel of one
// file's sdist would be built in another file's target directory.
if (process.env.DYNAMETA_CACHE_DIR) {
  for (const variables of [process.env, ENVIRONMENT]) {
    Object.assign(variables, { DYNAMETA_CACHE_DIR: join(scratch, "cache") });
  }
}

/** An empty directory, alone in its parent, that is removed when the test file ends. */
export function scratchDirectory(name = "project") {
  const directory = join(mkdtempSync(join(scratch, "case-")), name);
  mkdirSync(directory);
  return directory;
}

export function writeFiles(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

/** A project named `demo`. Unless it is dynamic, the version is 1.0. */
export function makeProject({
  dynamic = [],
  project = "",
  sources = undefined,
  tool = "",
  backend = "dynameta",
  files = {},
} = {}) {
  const lines = [
    "[build-system]",
    'requires = ["dynameta"]',
    `build-backend = "${backend}"`,
    "[project]",
    'name = "demo"',
    `dynamic = ${JSON.stringify(dynamic)}`,
    dynamic.includes("version") ? "" : 'version = "1.0"',
    project,
    tool,
    sources === undefined ? "" : `[tool.dynameta.dynamic]\n${sources}`,
  ];
  return writeFiles(scratchDirectory(), { "pyproject.toml": `${lines.join("\n")}\n`, ...files });
}

export function git(cwd, ...args) {
  return execFileSync("git", args, { cwd, env: ENVIRONMENT, encoding: "utf8", stdio: "pipe" });
}

/** Commits everything, in a new repository if `root` is none yet. */
export function commitAll(root, tag = undefined) {
  git(root, "init", "-q", "-b", "main");
  git(root, "add", "-A");
  git(root, "commit", "-q", "--allow-empty", "-m", "change");
  if (tag) git(root, "tag", tag);
}

/** Runs the built command. */
export function dynameta(args, { cwd = REPOSITORY, env = {} } = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], {
    cwd,
    env: { ...ENVIRONMENT, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
}

export const COMMAND = join(REPOSITORY, manifest.bin.dynameta);
