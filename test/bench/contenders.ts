import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { frontendEnvironment, succeed, wheelDirectory } from "../support/packages.ts";
import { ENVIRONMENT, REPOSITORY, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";

const HOME = join(REPOSITORY, ".cache/bench");

export const BACKENDS = {
  dynameta: { module: "dynameta", requires: ["dynameta"] },
  maturin: { module: "maturin", requires: ["maturin"] },
  "setuptools-scm": { module: "setuptools.build_meta", requires: ["setuptools", "setuptools-scm"] },
  "setuptools-rust": {
    module: "setuptools.build_meta",
    requires: ["setuptools", "setuptools-rust"],
  },
  "hatch-vcs": { module: "hatchling.build", requires: ["hatchling", "hatch-vcs"] },
};

/** What every process gets. */
export const SHARED_ENVIRONMENT = {
  ...ENVIRONMENT,
  // The certificates slow each start of Node, and so an empty one most.
  NODE_EXTRA_CA_CERTS: undefined,
  // A code cache grows with the projects that it has served, so each run starts its own.
  XDG_CACHE_HOME: scratchDirectory("cache"),
  DYNAMETA_CACHE_DIR: scratchDirectory("builds"),
};

/** As uv calls a hook. pip's and build's way imports more, which would narrow every ratio. */
const CALL_HOOK = `
import importlib, json, sys
sys.path.remove("")
module, hook, directory = sys.argv[1:]
print(json.dumps(getattr(importlib.import_module(module), hook)(directory)))
`;

const installed = new Map();

/** Each backend has an environment to itself, as in an isolated build: plugins slow each other. */
function environmentOf(name) {
  const root = join(HOME, "venvs", name);
  if (installed.has(name)) return root;
  if (!existsSync(root)) succeed(tool("python"), ["-m", "venv", "--without-pip", root]);
  const pip = (...args) => succeed(tool("pip"), ["--python", join(root, "bin/python"), ...args]);
  if (name === "dynameta") {
    const [wheel] = readdirSync(wheelDirectory());
    pip("install", "--force-reinstall", join(wheelDirectory(), wheel));
  } else {
    pip("install", "--upgrade", ...BACKENDS[name].requires);
  }
  const versions = pip("freeze", "--all").stdout.split("\n");
  const isRequired = (line) => BACKENDS[name].requires.includes(line.split("==")[0]);
  installed.set(name, versions.filter(isRequired));
  return root;
}

/** `name==version` of each other tool that has been used. */
export function installedVersions() {
  return [...new Set([...installed.values()].flat())];
}

/** Tools give cargo different variables, so sharing a target directory would make it rebuild. */
export function targetDirectory(name) {
  return join(HOME, "targets", name);
}

/** The command that calls one hook of a backend, in a fresh Python. */
export function hookCommand(name, hook, project) {
  const bin = join(environmentOf(name), "bin");
  const output = scratchDirectory("output");
  return {
    name,
    argv: [join(bin, "python"), "-c", CALL_HOOK, BACKENDS[name].module, hook, output],
    cwd: project,
    output,
    env: {
      ...SHARED_ENVIRONMENT,
      PATH: `${bin}${delimiter}${process.env.PATH}`,
      CARGO_TARGET_DIR: targetDirectory(name),
    },
  };
}

export function nodeCommand(name, args, cwd) {
  return { name, argv: [process.execPath, ...args], cwd, env: SHARED_ENVIRONMENT };
}

/** Variables with which an isolated build finds either backend, and asks no index while it is timed. */
export function isolatedEnvironment() {
  const directory = join(HOME, "wheels");
  if (!existsSync(directory)) {
    const download = (...args) => succeed(tool("pip"), ["download", "--dest", directory, ...args]);
    download("maturin");
    // maturin needs it before Python 3.11, and only its pure wheel serves every Python.
    download("--implementation=py", "--only-binary=:all:", "tomli");
  }
  return {
    ...SHARED_ENVIRONMENT,
    ...frontendEnvironment(directory),
    UV_NO_CACHE: undefined,
    UV_CACHE_DIR: scratchDirectory("uv"),
    CARGO_TARGET_DIR: undefined,
  };
}
