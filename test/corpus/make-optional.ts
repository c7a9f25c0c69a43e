/** Rewrites published sdists, and asks the real setuptools-rust whether their extensions are optional. */

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { listMembers } from "../backend/make-optional/tarballs.ts";
import { succeed } from "../support/packages.ts";
import { COMMAND, REPOSITORY, scratchDirectory } from "../support/project.ts";
import { python, tool } from "../support/python.ts";
import { checkEach } from "./report.ts";

const CACHE = join(REPOSITORY, ".cache/corpus/archives");

function download({ name, version }) {
  const sdist = join(CACHE, `${name}-${version}.tar.gz`);
  if (!existsSync(sdist)) {
    const flags = ["--no-deps", "--no-binary", name, "--dest", CACHE];
    succeed(tool("pip"), ["download", ...flags, `${name}==${version}`]);
  }
  return sdist;
}

function rewrite(sdist) {
  const directory = scratchDirectory("out");
  succeed(process.execPath, [COMMAND, "make-optional", "-O", directory, sdist]);
  return join(directory, basename(sdist));
}

function optionalFlags(sdist) {
  return python(
    `
import contextlib, os, tarfile, setuptools
from distutils.core import run_setup
with tarfile.open(data["sdist"]) as tar:
    tar.extractall(data["directory"], filter="data")
os.chdir(os.path.join(data["directory"], *os.listdir(data["directory"])))
with contextlib.redirect_stdout(sys.stderr):
    if os.path.exists("setup.py"):
        distribution = run_setup("setup.py", stop_after="init")
    else:
        distribution = setuptools.Distribution()
return [extension.optional for extension in distribution.rust_extensions]`,
    { sdist, directory: scratchDirectory() },
  );
}

export function checkMakeOptional(projects) {
  return checkEach(projects, checkRewrite);
}

function checkRewrite(project) {
  const sdist = download(project);
  const output = rewrite(sdist);
  assert.deepEqual(optionalFlags(sdist), [false]);
  assert.deepEqual(optionalFlags(output), [true]);

  const members = listMembers(output);
  const edited = members.find(({ name }) => name.split("/").slice(1).join("/") === project.file);
  edited.content = edited.content.replace(/^ *optional ?= ?[Tt]rue,?\n/m, "");
  assert.deepEqual(members, listMembers(sdist));
  assert.deepEqual(readFileSync(rewrite(output)), readFileSync(output));
  return [`one line added to ${project.file}; ${members.length} members kept`];
}
