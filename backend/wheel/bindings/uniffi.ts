import { mkdtempSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { isInside, statIfExists } from "../../../core/files/paths.ts";
import { readTextFile } from "../../../core/files/project-files.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import { runProgram } from "../../../core/process/run.ts";
import type { Entry } from "../../archive/entry.ts";
import { runCargo } from "../../cargo/command.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import type { RustUnit } from "../../config/build-plan.ts";
import { checkModuleName } from "../../config/unit-options.ts";
import { sharedLibraryName } from "../../platform/file-names.ts";

const BINDGEN = "uniffi-bindgen";

/** The part of `cargo metadata` that we read. */
interface Package {
  readonly manifest_path: string;
  readonly targets: readonly {
    readonly name: string;
    readonly kind: readonly string[];
    readonly "required-features"?: readonly string[];
  }[];
}

/** The Python files that uniffi generates, and the name that they load the library by. */
export async function uniffiGlue(
  unit: RustUnit,
  compiled: Compiled,
  context: CompileContext,
): Promise<{ fileName: string; entries: Entry[] }> {
  const directory = mkdtempSync(join(context.scratch, "uniffi-"));
  const file = join(dirname(unit.crate.manifest), "uniffi.toml");
  const config = statIfExists(file) && new TomlDocument(readTextFile(file), file);
  const args = [
    ...["generate", "--no-format", "--language", "python", "--out-dir", directory],
    ...(config ? ["--config", file] : []),
    ...["--library", compiled.file],
  ];
  // Under a frontend that builds from an sdist, the target directory is a temporary one.
  const { targetDirectory, cacheDirectory } = compiled;
  const lasting = isInside(targetDirectory, cacheDirectory)
    ? targetDirectory
    : join(cacheDirectory, "bindgen");
  await runBindgen(args, unit, lasting, context);

  const external = config?.table("bindings", "python", "external_packages") ?? {};
  const modules = readdirSync(directory)
    .sort()
    .flatMap((name) => /^(.+)\.py$/.exec(name)?.[1] ?? [])
    .filter((name) => !Object.hasOwn(external, name))
    .map((name) => checkModuleName(name, unit.location, "give the uniffi namespace another name"));
  if (modules.length === 0) {
    throw new DynametaError(`${BINDGEN} found no interface in ${quote(unit.crate.name)}`, {
      help: "call `uniffi::setup_scaffolding!()` in the crate, and do not strip the library",
    });
  }
  const name = config?.get("bindings", "python", "cdylib_name");
  const init = modules.map((module) => `from .${module} import *  # noqa: F403\n`).join("");
  return {
    fileName:
      typeof name === "string" ? sharedLibraryName(name, context.target) : basename(compiled.file),
    entries: [
      { path: "__init__.py", content: { data: init } },
      ...modules.map((module) => ({
        path: `${module}.py`,
        content: { file: join(directory, `${module}.py`) },
      })),
    ],
  };
}

/** A generator in the workspace is sure to match the crate's uniffi, so it comes before PATH's. */
async function runBindgen(
  args: readonly string[],
  { crate }: RustUnit,
  targetDirectory: string,
  context: CompileContext,
): Promise<void> {
  const environment = {
    ...context.environment,
    CARGO_BUILD_TARGET: undefined,
    // A generator in the crate itself compiles its library once more.
    DYNAMETA_PROJECT_VERSION: context.project.version,
  };
  const place = { directory: dirname(crate.manifest), environment };
  const failure = `${BINDGEN} could not generate the bindings of ${quote(crate.name)}`;
  const [json = "{}"] = await runCargo(
    ["metadata", "--no-deps", "--format-version=1"],
    place,
    failure,
  );
  const generators = (JSON.parse(json).packages as Package[]).flatMap((owner) =>
    owner.targets
      .filter(({ name, kind }) => name === BINDGEN && kind.includes("bin"))
      .map((target) => ({ manifest: owner.manifest_path, features: target["required-features"] })),
  );
  const own = generators.find(({ manifest }) => manifest === crate.manifest) ?? generators[0];
  if (own !== undefined) {
    const run = ["run", `--bin=${BINDGEN}`, `--manifest-path=${own.manifest}`];
    const features = `--features=${own.features?.join(",") ?? ""}`;
    await runCargo(
      [...run, features, `--target-dir=${targetDirectory}`, "--", ...args],
      place,
      failure,
    );
    return;
  }
  const { status } = await runProgram(BINDGEN, args, {
    cwd: place.directory,
    env: environment,
    stream: true,
    help: `add \`${BINDGEN}\`, in the version of the crate's uniffi, to \`build-system.requires\``,
  });
  if (status === 0) return;
  throw new DynametaError(failure, {
    help: "its messages are above; check that its version is that of the crate's uniffi",
  });
}
