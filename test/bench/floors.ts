// Bare scripts that do only what a row cannot avoid. They show how far tuning could take us.

import { scratchDirectory, writeFiles } from "../support/project.ts";
import { nodeCommand } from "./contenders.ts";

const TWO_GITS = `
const { spawn } = require("node:child_process");
let running = 2;
for (const args of [["log", "--max-count=100"], ["status", "--untracked-files=no"]]) {
  const git = spawn("git", args, { stdio: ["ignore", "pipe", "pipe"] });
  git.stdout.resume();
  git.stderr.resume();
  git.on("close", () => --running || process.exit());
}`;

const PACK_FILES = `
const fs = require("node:fs"), zlib = require("node:zlib"), { hash } = require("node:crypto");
const stream = zlib.createDeflateRaw({ level: 5 });
const [input, output] = [Buffer.alloc(2 ** 16), Buffer.alloc(2 ** 16)];
for (const name of fs.readdirSync("python", { recursive: true })) {
  if (!name.endsWith(".py")) continue;
  const descriptor = fs.openSync("python/" + name);
  const bytes = input.subarray(0, fs.readSync(descriptor, input));
  fs.closeSync(descriptor);
  hash("sha256", bytes);
  zlib.crc32(bytes);
  stream._handle.writeSync(zlib.constants.Z_FINISH, bytes, 0, bytes.length, output, 0, 2 ** 16);
  stream.reset();
}`;

function bareScript(name, text, project) {
  const directory = writeFiles(scratchDirectory(), { "bare.cjs": text });
  return nodeCommand(name, [`${directory}/bare.cjs`], project);
}

/** A CommonJS file is the quickest way to run nothing. */
export const emptyNode = (project) => bareScript("empty node", "", project);

export const twoGitCalls = (project) => bareScript("floor: two gits", TWO_GITS, project);

/** Reads, hashes and deflates the Python files, and writes nothing. */
export const packingAlone = (project) => bareScript("floor: packing", PACK_FILES, project);
