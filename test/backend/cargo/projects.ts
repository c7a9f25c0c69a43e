import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { buildWheel } from "../../../backend/wheel/build.ts";
import { filesBelow, untar } from "../../support/archives.ts";
import { succeed } from "../../support/packages.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { rendered } from "../../support/resolve.ts";
import { requestFor } from "../wheel/building.ts";

export const BIN = '[tool.dynameta]\nbindings = "bin"';

/** A directory of shell scripts, by name. */
export function scripts(bodies) {
  const directory = scratchDirectory("scripts");
  for (const [name, body] of Object.entries(bodies)) {
    writeFiles(directory, { [name]: `#!/bin/sh\n${body}\n` });
    chmodSync(join(directory, name), 0o755);
  }
  return directory;
}

/** A user with empty caches, whose own rustc wrapper notes each crate that is compiled. */
export function newUser(variables = {}) {
  const directory = scripts({
    note: '[ -z "$CARGO_CRATE_NAME" ] || echo "$CARGO_PKG_NAME" >> "$0.log"\nexec "$@"',
  });
  const log = join(directory, "note.log");
  const env = {
    RUSTC_WRAPPER: join(directory, "note"),
    CARGO_HOME: join(directory, "cargo-home"),
    DYNAMETA_CACHE_DIR: join(directory, "cache"),
    ...variables,
  };
  const requestOf = (root, options) =>
    requestFor(root, { ...options, env: { ...env, ...options.env } });

  /** `compiled` are the packages that rustc was run for. */
  async function build(root, options = {}) {
    rmSync(log, { force: true });
    const request = requestOf(root, options);
    const path = await buildWheel(request);
    const lines = existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : [];
    const file = (ending) => memberOf(path, ending);
    return {
      path,
      file,
      compiled: [...new Set(lines)].sort(),
      warnings: rendered(request.warnings),
      run: (name = "tool") => succeed(file(`scripts/${name}`), []).stdout.trim(),
    };
  }

  /** The top directory of a new sdist, unpacked as a frontend would. */
  const unpackSdist = async (root, options = {}) =>
    untar(await buildSdist(requestOf(root, options)));
  return { env, build, unpackSdist };
}

/** Extracts the wheel's member whose path ends so, as an executable file. */
export function memberOf(wheel, ending) {
  const directory = scratchDirectory("wheel");
  succeed(tool("python"), ["-S", "-m", "zipfile", "-e", wheel, directory]);
  const file = join(
    directory,
    filesBelow(directory).find((path) => path.endsWith(ending)),
  );
  chmodSync(file, 0o755);
  return file;
}

/** The source of an executable that prints these Rust expressions. */
export function printing(...expressions) {
  return `fn main() { println!("${expressions.map(() => "{}").join(" ")}", ${expressions.join(", ")}); }`;
}
