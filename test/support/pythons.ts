import { readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { attempt, succeed } from "./packages.ts";
import { tool } from "./python.ts";

/** `count` CPythons from 3.9 on, of other minor versions than the tests' and than each other. */
export function otherPythons(count) {
  const own = minorOf(tool("python"));
  const found = new Map();
  for (const file of candidates()) {
    if (found.size === count) break;
    const minor = minorOf(file);
    if (minor >= 9 && minor !== own && !found.has(minor)) found.set(minor, file);
  }
  const spare = [13, 12, 11].filter((minor) => minor !== own && !found.has(minor));
  return [...found.values(), ...spare.slice(0, count - found.size).map(downloadPython)];
}

/** 0 if it is no Python that can make an environment. */
function minorOf(file) {
  return Number(attempt(file, ["-c", "import sys, venv; print(sys.version_info[1])"]).stdout);
}

function candidates() {
  const pyenv = attempt("sh", ["-c", "pyenv root"]).stdout.trim();
  const versions = pyenv === "" ? [] : namesIn(join(pyenv, "versions"));
  return [...versions.map((each) => join(each, "bin")), ...process.env.PATH.split(delimiter)]
    .flatMap(namesIn)
    .filter((file) => /python3\.\d+$/.test(file));
}

function downloadPython(minor) {
  const version = `3.${minor}`;
  const env = { UV_PYTHON_INSTALL_DIR: join(dirname(tool("python")), "../../pythons") };
  const download = attempt(tool("uv"), ["python", "install", "--no-bin", version], { env });
  if (download.status !== 0) {
    throw new Error(`this needs another Python: put one on PATH\n${download.output}`);
  }
  return succeed(tool("uv"), ["python", "find", version], { env }).stdout.trim();
}

function namesIn(directory) {
  try {
    return readdirSync(directory).map((name) => join(directory, name));
  } catch {
    return [];
  }
}
