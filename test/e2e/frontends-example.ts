// The main job: fixtures/pyo3-git, one commit past a tag, into an installed extension.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyFixture } from "../support/cargo.ts";
import { succeed } from "../support/packages.ts";
import { commitAll, git, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";

export function replaceIn(path, text, replacement) {
  writeFileSync(path, readFileSync(path, "utf8").replace(text, replacement));
}

/** Tests run side by side in one target directory, so each gives its crate a name of its own. */
export function exampleProject(crate) {
  const root = copyFixture("pyo3-git");
  replaceIn(join(root, "Cargo.toml"), /^name = .*/gm, `name = "${crate}"`);
  succeed("cargo", ["generate-lockfile"], { cwd: root });
  commitAll(root, "v1.2.3");
  commitAll(root);
  const version = `1.2.4.dev1+g${git(root, "rev-parse", "HEAD").slice(0, 9)}`;
  return { root, expected: `5 ${version}` };
}

/** Calls the Rust function, and prints the installed version. */
export const CALL = `import importlib.metadata, pyo3_git
print(pyo3_git.add(2, 3), importlib.metadata.version("pyo3-git"))`;

export function fileEndingWith(directory, suffix) {
  const names = readdirSync(directory).filter((name) => name.endsWith(suffix));
  if (names.length !== 1) throw new Error(`${directory} has ${names.length} ${suffix} files`);
  return join(directory, names[0]);
}

/** What `CALL` prints with the wheel that is in `directory`. `wheel unpack` verifies its RECORD. */
export function callWheel(directory) {
  const unpacked = scratchDirectory("unpacked");
  succeed(tool("wheel"), ["unpack", "--dest", unpacked, fileEndingWith(directory, ".whl")]);
  return succeed(tool("python"), ["-c", CALL], { cwd: fileEndingWith(unpacked, "") }).stdout.trim();
}
