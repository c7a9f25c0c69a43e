// Takes a bare clone to where everything runs: node_modules, the bundle, and the Python tools of
// test/requirements.txt (unless --no-tools). What is already in place is left alone.

import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, TOOLS } from "./run.mjs";

function readIfThere(path) {
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

function hasLockedPackages() {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  return Object.keys(packages[""].devDependencies).every((name) => {
    const path = `node_modules/${name}`;
    const manifest = JSON.parse(readIfThere(join(ROOT, path, "package.json")) ?? "{}");
    return manifest.version === packages[path].version;
  });
}

function installPackages() {
  const args = ["ci", "--include=dev", "--ignore-scripts"];
  const npm = process.env.npm_execpath;
  if (npm?.endsWith("npm-cli.js")) run(process.execPath, [npm, ...args]);
  else run("npm", args, { shell: process.platform === "win32" });
}

function installTools() {
  const wanted = join(ROOT, "test/requirements.txt");
  const installed = join(TOOLS, "requirements.txt");
  if (readIfThere(installed) === readIfThere(wanted)) return;
  const python = join(TOOLS, "bin/python");
  console.error("Installing the Python tools of test/requirements.txt");
  if (!existsSync(python)) run(process.env.PYTHON ?? "python3", ["-m", "venv", TOOLS]);
  run(python, ["-m", "pip", "install", "--quiet", "-r", wanted]);
  copyFileSync(wanted, installed);
}

if (!hasLockedPackages()) installPackages();
run(process.execPath, ["scripts/bundle.mjs"]);
if (!process.argv.includes("--no-tools")) installTools();
