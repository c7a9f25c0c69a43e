import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { replaceFile } from "../cleanup.ts";
import { sharedLibraryName } from "../platform/file-names.ts";
import { deploymentTarget } from "../platform/platform-tags.ts";
import type { CargoConfig } from "./config.ts";
import { rustTripleOf } from "./linked.ts";
import { type Pyo3Job, type Pyo3Plan, planPyo3 } from "./pyo3.ts";
import { addRustflags } from "./rustflags.ts";

/** What the link needs, and only the dependencies' features or build scripts can tell. */
export interface LinkFacts {
  /** What follows an extension's name in the wheel. `null` if it turns out to be no extension. */
  readonly suffix?: string | null | undefined;
  /** Where the binary is to look for shared libraries. */
  readonly runPaths?: readonly string[] | undefined;
}

/** One run of `cargo rustc`. PyO3 takes the ABI from its features. */
export interface CompileJob extends Pyo3Job, LinkFacts {
  /** The last part of the module's name, or the library's or executable's name. */
  readonly name: string;
  /** One of the target's `cargoTargets`. */
  readonly cargoTarget: string | undefined;
  readonly editable: boolean;
  readonly cargoConfig: CargoConfig;
  /** For every crate. */
  readonly rustflags?: readonly string[] | undefined;
  readonly usesZig?: boolean | undefined;
  readonly packsDebugInfo?: boolean | undefined;
}

/** What the platform adds to that run. */
export interface CompilePlan extends Pyo3Plan {
  readonly cargoArguments: readonly string[];
  /** For the final crate alone: they follow `--`. */
  readonly rustcArguments: readonly string[];
}

export function planCompile(job: CompileJob): CompilePlan {
  const { target, cargoTarget } = job;
  const triple = rustTripleOf(cargoTarget ?? target.triple);
  const pyo3 = planPyo3(job);
  const flags = [...flagsForAllCrates(job), ...(job.rustflags ?? [])];
  const rustflags = addRustflags(flags, triple, job.environment, job.cargoConfig);
  // An editable build keeps rustc's default. zig's is a recent macOS.
  const setsDeployment = target.os === "macos" && (!job.editable || job.usesZig);
  const links = [...linkArguments(job), ...runPathArguments(job)];
  // By default, the debug information stays in the object files there.
  const packing = job.packsDebugInfo && target.os === "macos" ? ["split-debuginfo=packed"] : [];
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
    rustcArguments: [...links.map((link) => `link-arg=${link}`), ...packing].flatMap((option) => [
      "-C",
      option,
    ]),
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

function linkArguments({ kind, name, suffix, target }: CompileJob): string[] {
  if (kind === "executable") return [];
  if (target.os === "emscripten") return ["-sSIDE_MODULE=2", "-sWASM_BIGINT"];
  if (target.os !== "macos") return [];
  // By default a library's install name is its path in the target directory.
  const isExtension = kind === "extension" && suffix !== null;
  const file = isExtension ? name + (suffix ?? ".so") : sharedLibraryName(name, target);
  return [`-Wl,-install_name,@rpath/${file}`];
}

function runPathArguments({ runPaths = [], target }: CompileJob): string[] {
  if (/^(windows|cygwin|wasi|emscripten)$/.test(target.os)) return [];
  // `-Wl` would split a path at its commas.
  return runPaths.flatMap((path) =>
    path.includes(",") ? ["-Xlinker", "-rpath", "-Xlinker", path] : `-Wl,-rpath,${path}`,
  );
}

/** A file that is already right is left alone: cargo would rebuild for a new time stamp. */
export async function writePlanFiles({ files }: Pick<CompilePlan, "files">): Promise<void> {
  for (const { path, text, executable } of files) {
    if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
    await replaceFile(path, (temporary) =>
      writeFileSync(temporary, text, { mode: executable ? 0o777 : 0o666 }),
    );
  }
}
