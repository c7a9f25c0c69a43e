import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { replaceFile } from "../cleanup.ts";
import { extensionSuffix, sharedLibraryName } from "../platform/file-names.ts";
import { deploymentTarget } from "../platform/platform-tags.ts";
import type { CargoConfig } from "./config.ts";
import { type Pyo3Job, type Pyo3Plan, planPyo3 } from "./pyo3.ts";
import { addRustflags } from "./rustflags.ts";

/** One run of `cargo rustc`. Nothing depends on the ABI, which PyO3 takes from its features. */
export interface CompileJob extends Pyo3Job {
  /** The last part of the module's name, or the library's or executable's name. */
  readonly name: string;
  /** One of the target's `cargoTargets`. */
  readonly cargoTarget: string | undefined;
  readonly editable: boolean;
  readonly cargoConfig: CargoConfig;
}

/** What the platform adds to that run. */
export interface CompilePlan extends Pyo3Plan {
  readonly cargoArguments: readonly string[];
  /** For the final crate alone: they follow `--`. */
  readonly rustcArguments: readonly string[];
}

export function planCompile(job: CompileJob): CompilePlan {
  const { target, cargoTarget } = job;
  const triple = cargoTarget ?? target.triple;
  const pyo3 = planPyo3(job);
  const rustflags = addRustflags(flagsForAllCrates(job), triple, job.environment, job.cargoConfig);
  // An editable build keeps cargo's default, so that it shares a cache with `cargo build`.
  const setsDeployment = target.os === "macos" && !job.editable;
  return {
    environment: {
      // Inherited, it would keep an executable that embeds Python from linking it.
      ...(job.kind === "executable" && { PYO3_BUILD_EXTENSION_MODULE: undefined }),
      ...pyo3.environment,
      ...rustflags.environment,
      ...(setsDeployment && { MACOSX_DEPLOYMENT_TARGET: deploymentTarget(triple, job) }),
    },
    cargoArguments: [
      ...(cargoTarget === undefined ? [] : ["--target", cargoTarget]),
      ...rustflags.cargoArguments,
    ],
    rustcArguments: linkArguments(job).flatMap((argument) => ["-C", `link-arg=${argument}`]),
    files: pyo3.files,
  };
}

function flagsForAllCrates({ kind, target }: CompileJob): string[] {
  if (kind === "executable") return [];
  // musl targets link statically by default, and rustc then makes no shared library.
  if (target.libc === "musl") return ["-Ctarget-feature=-crt-static"];
  // Python's symbols come from the importing process. A dependency may be a cdylib too.
  if (target.os === "macos" && kind === "extension") {
    return ["-Clink-arg=-undefined", "-Clink-arg=dynamic_lookup"];
  }
  return [];
}

function linkArguments({ kind, name, interpreter, target }: CompileJob): string[] {
  if (kind === "executable") return [];
  if (target.os === "emscripten") return ["-sSIDE_MODULE=2", "-sWASM_BIGINT"];
  if (target.os !== "macos") return [];
  // By default a library's install name is its path in the target directory.
  const suffix = interpreter ? extensionSuffix({ kind: "specific", interpreter }, target) : ".so";
  const file = kind === "extension" ? name + suffix : sharedLibraryName(name, target);
  return [`-Wl,-install_name,@rpath/${file}`];
}

/** A file that is already right is left alone: cargo would rebuild for a new time stamp. */
export async function writePlanFiles({ files }: CompilePlan): Promise<void> {
  for (const { path, text } of files) {
    if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
    await replaceFile(path, (temporary) => writeFileSync(temporary, text));
  }
}
