import { readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { parseFlags } from "../../../backend/config/flags.ts";
import { findInterpreter } from "../../../backend/platform/interpreter.ts";
import { buildWheel } from "../../../backend/wheel/build.ts";
import { QUICK_CARGO, tinyExtension } from "../../support/cargo.ts";
import { freshVenv, succeed } from "../../support/packages.ts";
import { ENVIRONMENT, makeProject, scratchDirectory } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import { otherPythons } from "../../support/pythons.ts";
import { rendered } from "../../support/resolve.ts";

const environment = {
  ...ENVIRONMENT,
  ...QUICK_CARGO,
  CARGO_TERM_QUIET: "true",
  PATH: `${dirname(tool("python"))}${delimiter}${process.env.PATH}`,
};

export const interpreter = await findInterpreter({
  directory: ".",
  environment,
  name: tool("python"),
});

/** What a frontend would ask for. `warnings` and `statuses` fill as the build goes. */
export function requestFor(path, { env = {}, args = [], ...rest } = {}) {
  const warnings = [];
  const statuses = [];
  return {
    path,
    outputDirectory: scratchDirectory("dist"),
    caller: "frontend",
    settings: {},
    environment: { ...environment, ...env },
    interpreter,
    flags: parseFlags(args),
    onWarning: (warning) => warnings.push(warning),
    onStatus: (verb, detail) => statuses.push(`${verb} ${detail}`),
    warnings,
    statuses,
    ...rest,
  };
}

/** Builds a wheel. `files` maps each member outside `.dist-info` to its text. */
export async function build(root, options = {}) {
  const request = requestFor(root, options);
  const path = await buildWheel(request);
  const members = python(
    `import zipfile
with zipfile.ZipFile(data) as wheel:
    text = lambda item: wheel.read(item)[:4000].decode(errors="replace")
    return [(item.filename, text(item), item.external_attr >> 16 & 0o777) for item in wheel.infolist()]`,
    path,
  );
  const described = ([name]) => name.includes(".dist-info/");
  return {
    path,
    name: basename(path),
    files: Object.fromEntries(members.filter((member) => !described(member))),
    info: Object.fromEntries(
      members.filter(described).map(([name, text]) => [name.replace(/^[^/]*\//, ""), text]),
    ),
    executables: members.filter(([, , mode]) => mode & 0o100).map(([name]) => name),
    warnings: rendered(request.warnings),
    statuses: request.statuses,
  };
}

/** A new environment with the wheel installed. uv does that in a tenth of pip's time. */
export function install(wheel, base = tool("python")) {
  const venv = freshVenv(base);
  const args = ["pip", "install", "--no-cache", "--offline", "--no-deps", "--python", venv.python];
  succeed(tool("uv"), [...args, wheel]);
  return { ...venv, command: (name) => succeed(join(venv.bin, name), []).stdout.trim() };
}

/** The project `demo`, whose extension `demo._core` needs no dependency. `tool` follows our table. */
export function tinyProject({ tool: settings = "", files = {}, crate = {}, ...rest } = {}) {
  return makeProject({
    tool: `[tool.dynameta]\nbindings = "pyo3"\nmodule-name = "demo._core"\n${settings}`,
    files: { "demo/__init__.py": "", ...tinyExtension(crate), ...files },
    ...rest,
  });
}

/** A CPython of another minor version than the tests'. */
export function otherPython() {
  return otherPythons(1)[0];
}

/** For the variable CARGO: the real cargo, behind a count of the times that it is asked to compile. */
export function cargoSpy() {
  const path = join(scratchDirectory("spy"), "cargo");
  writeFileSync(path, '#!/bin/sh\n[ "$1" = rustc ] && echo >> "$0.log"\nexec cargo "$@"\n', {
    mode: 0o755,
  });
  writeFileSync(`${path}.log`, "");
  return { path, compiles: () => readFileSync(`${path}.log`, "utf8").length };
}
