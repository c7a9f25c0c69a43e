/** `editable-rebuild`: what an editable wheel carries so that an import can run cargo again. */

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { ancestorsOf } from "../../../core/files/paths.ts";
import { findProgram } from "../../../core/process/find.ts";
import { lastLines, runProgram } from "../../../core/process/run.ts";
import { archiveName } from "../../../core/standards/names.ts";
import type { Entry } from "../../archive/entry.ts";
import { readCargoConfig } from "../../cargo/config.ts";
import { nameOf } from "../../config/build-plan.ts";
import { warnerOf } from "../../request.ts";
import type { Native } from "../compile-units.ts";
import type { NativePart } from "../native.ts";
import type { WheelPlan } from "../plan.ts";

/** As `FORMAT` in rebuilder/__init__.py. */
const FORMAT = 1;

const REBUILDER = {
  "__init__.py": new URL("./rebuilder/__init__.py", import.meta.url),
  "builder.py": new URL("./rebuilder/builder.py", import.meta.url),
};

const RECORD_INPUTS = `import json, sys
sys.path.insert(0, sys.argv[1])
from rebuilder import builder
for arguments in json.loads(sys.argv[2]):
    builder.record(*arguments)`;

/** Where a path of the wheel is written in the tree, if it is. */
type Locate = (path: string) => string | undefined;

interface Watched {
  readonly part: NativePart;
  readonly module: string;
  /** The extension's path in the wheel. */
  readonly path: string;
}

export async function rebuilderEntries(
  plan: WheelPlan,
  native: Native,
  locate: Locate,
): Promise<Entry[]> {
  const watched = native.parts.flatMap((part) => watchedOf(part, plan));
  const { interpreter, scratch } = native.context;
  if (watched.length === 0 || interpreter === undefined) return [];

  const folder = join(scratch, "rebuilder");
  mkdirSync(folder);
  const files = new Map(
    Object.entries(REBUILDER).map(([name, url]) => [name, readFileSync(url, "utf8")]),
  );
  for (const { part, module } of watched) {
    files.set(`${module}.json`, JSON.stringify(recipeOf(part, locate, plan), undefined, 2));
  }
  for (const [name, text] of files) writeFileSync(join(folder, name), text);

  // The rebuilder notes the inputs itself, so that only it has to know how.
  const calls = watched.map(({ part, module, path }) => [
    module,
    native.startedAt * 1e6,
    [locate(path) ?? []].flat(),
    part.units.flatMap(({ isLocal, manifest }) => (isLocal ? manifest : [])),
  ]);
  const args = ["-I", "-B", "-c", RECORD_INPUTS, scratch, JSON.stringify(calls)];
  const { status, stderr } = await runProgram(interpreter.executable, args, {
    env: plan.context.environment,
  });
  if (status !== 0) {
    throw new DynametaError("cannot find out which files the Rust code is built from", {
      notes: lastLines(stderr).slice(-1),
      help: "install without `editable-rebuild`",
    });
  }

  const name = `_${archiveName(plan.project.project.name)}_rebuild`;
  const names = [...files.keys(), ...watched.map(({ module }) => `${module}.inputs`)];
  const watches = watched.map(
    ({ module, path }) =>
      `import ${name}; ${name}.watch(${literal(module)}, ${literal(locate(path) ?? path)})\n`,
  );
  return [
    { path: `${name}.pth`, content: { data: watches.join("") } },
    ...names.map((each) => ({ path: `${name}/${each}`, content: { file: join(folder, each) } })),
  ];
}

/** Glue for cffi and uniffi takes more than cargo to make, and an executable is never imported. */
function watchedOf(part: NativePart, { context, settings }: WheelPlan): Watched[] {
  const [binary] = part.binaries;
  if (binary?.module !== undefined) {
    const directory = posix.dirname(binary.path).replaceAll("/", ".");
    const name = binary.module.split(".").at(-1) ?? "";
    return [{ part, module: directory === "." ? name : `${directory}.${name}`, path: binary.path }];
  }
  warnerOf(context)(
    `${quote(nameOf(part.unit))} will not be rebuilt on import: it is no extension module`,
    {
      location: settings.locate("editable-rebuild"),
      help: "install again after a change to it, or have uv do that through `cache-keys`",
    },
  );
  return [];
}

/** `Recipe` in rebuilder/builder.py. */
function recipeOf(part: NativePart, locate: Locate, { cargoPlace }: WheelPlan): unknown {
  const { unit, invocation, targetDirectory } = part;
  const { program, args, directory, environment, files, artifact } = invocation;
  const settingFiles = [
    ...readCargoConfig(cargoPlace, unit.cargoArguments).flatMap(({ file }) => file || []),
    ...["Cargo.toml", "Cargo.lock"].map((name) => join(unit.crate.workspaceRoot, name)),
    join(dirname(unit.crate.manifest), "build.rs"),
    join(directory, ".cargo", "config.toml"),
    ...ancestorsOf(directory).map((folder) => join(folder, "rust-toolchain.toml")),
  ];
  const variables = Object.entries({ ...environment, CARGO_TARGET_DIR: targetDirectory });
  return {
    format: FORMAT,
    command: [findProgram(program, cargoPlace) ?? program, ...args],
    directory,
    environment: Object.fromEntries(variables.map(([name, value]) => [name, value ?? null])),
    files: Object.fromEntries(files.map(({ path, text }) => [path, text])),
    artifact,
    targetDirectory,
    watched: settingFiles,
    generated: part.outDirFiles.map(({ crate, pathInOutDir, path }) => ({
      crate,
      source: pathInOutDir,
      destination: locate(path) ?? path,
    })),
  };
}

/** In ASCII, since Python before 3.13 decodes a .pth file by the locale. */
function literal(text: string): string {
  return `bytes.fromhex("${Buffer.from(text).toString("hex")}").decode()`;
}
