/**
 * Our RUSTC_WRAPPER, which does what no setting of cargo's can: it gives crates another version,
 * and takes this machine's paths out of them. As rustflags, the path of each temporary copy of an
 * sdist would make cargo compile every dependency again. The wrapper reads these variables:
 *
 * - DYNAMETA_USER_WRAPPER: the wrapper that it replaces, and calls.
 * - DYNAMETA_CRATES: `NAME@VERSION` of each crate that gets DYNAMETA_CRATE_VERSION, which is
 *   `VERSION MAJOR MINOR PATCH PRE`. A namesake below DYNAMETA_REGISTRY is left alone.
 * - DYNAMETA_REMAP: rustup's home, if paths are to be remapped. A path package then also gets a
 *   `-C metadata` from its name, as cargo's holds the path of one that is outside the workspace.
 */

import { accessSync, constants, copyFileSync, existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../core/files/paths.ts";
import type { Place } from "../../core/process/find.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { replaceFile, withTemporaryDirectory } from "../cleanup.ts";
import { writePlanFiles } from "./compile-plan.ts";
import { type CargoConfig, cargoHome, configProgram, userHome } from "./config.ts";
import { userCacheDirectory } from "./notes.ts";
import type { PlanFile } from "./pyo3.ts";

export interface WrapperJob extends Place {
  readonly config: CargoConfig;
  readonly cacheDirectory: string;
  readonly remapsPaths: boolean;
  /** A SemVer version, and the `NAME@VERSION` of the crates that are to see it. */
  readonly versioned: { readonly version: string; readonly crates: readonly string[] } | undefined;
}

export interface Wrapper {
  readonly environment: Environment;
  readonly files: readonly PlanFile[];
}

/** The `cc` crate runs C compilers through RUSTC_WRAPPER too, if it has one of these names. */
const COMPILER_CACHES = /^(sccache|cachepot|buildcache|kache)(\.exe)?$/;

export async function installWrapper(
  job: WrapperJob,
  hasBash = process.platform !== "win32" && existsSync("/bin/bash"),
): Promise<Wrapper> {
  const { environment, versioned } = job;
  // Under another build of ours, RUSTC_WRAPPER is that build's.
  const own = environment.DYNAMETA_USER_WRAPPER ?? userWrapperOf(job);
  const name = COMPILER_CACHES.exec(basename(own))?.[1] ?? "rustc-wrapper";
  const { path, files } = hasBash ? await writeScript(name, job) : await compileProgram(name, job);
  const rustup = resolve(job.directory, environment.RUSTUP_HOME || join(userHome(job), ".rustup"));
  return {
    files,
    environment: {
      ...(hasBash && (await lacksLocale(job)) && { LC_ALL: "C" }),
      RUSTC_WRAPPER: path,
      DYNAMETA_USER_WRAPPER: own,
      DYNAMETA_REMAP: job.remapsPaths ? rustup : undefined,
      DYNAMETA_CRATES: versioned?.crates.join(" "),
      DYNAMETA_CRATE_VERSION: versioned && partsOf(versioned.version),
      DYNAMETA_REGISTRY: join(cargoHome(job), "registry") + sep,
    },
  };
}

/** An empty RUSTC_WRAPPER turns off the configured one. */
function userWrapperOf(job: WrapperJob): string {
  const named = job.environment.RUSTC_WRAPPER;
  if (named === undefined) return configProgram(job.config, job, "build", "rustc-wrapper") ?? "";
  return /[/\\]/.test(named) ? resolve(job.directory, named) : named;
}

/** bash would warn of it for each crate. Programs fall back on the C locale anyway. */
async function lacksLocale({ environment }: Place): Promise<boolean> {
  if (/^(C|POSIX|)$/.test(environment.LC_ALL ?? "")) return false;
  const { stderr } = await runProgram("/bin/bash", ["-p", "-c", ":"], { env: environment });
  return stderr.includes("setlocale");
}

function partsOf(version: string): string {
  const [, major, minor, patch, pre = ""] = /^(\d+)\.(\d+)\.(\d+)(?:-([^+]*))?/.exec(version) ?? [];
  return [version, major, minor, patch, pre].join(" ");
}

type Installed = { readonly path: string; readonly files: readonly PlanFile[] };

async function writeScript(name: string, { cacheDirectory }: WrapperJob): Promise<Installed> {
  const path = join(cacheDirectory, "bin", name);
  const source = readFileSync(new URL("./rustc-wrapper.bash", import.meta.url), "utf8");
  const files = [{ path, text: source.replaceAll("\r\n", "\n"), executable: true }];
  await writePlanFiles({ files });
  if (attempt(() => accessSync(path, constants.X_OK) ?? true)) return { path, files };
  throw new DynametaError(`programs in ${dirname(path)} cannot be run`, {
    help: "set CARGO_TARGET_DIR to a directory on a file system that allows it",
  });
}

/** Once for each user, where `cargo clean` does not take it from under an editable install. */
async function compileProgram(name: string, job: WrapperJob): Promise<Installed> {
  const text = readFileSync(new URL("./rustc-wrapper.rs", import.meta.url), "utf8");
  const digest = (await import("node:crypto")).createHash("sha256").update(text).digest("hex");
  const cache = userCacheDirectory(job.environment) ?? job.cacheDirectory;
  const suffix = process.platform === "win32" ? ".exe" : "";
  const path = join(cache, `wrapper-${process.arch}-${digest.slice(0, 12)}`, name + suffix);
  if (existsSync(path)) return { path, files: [] };
  await withTemporaryDirectory(async (scratch) => {
    const [source, program] = [join(scratch, "wrapper.rs"), join(scratch, `wrapper${suffix}`)];
    await writePlanFiles({ files: [{ path: source, text }] });
    const rustc = job.environment.RUSTC || configProgram(job.config, job, "build", "rustc");
    const { status, stderr } = await runProgram(
      rustc ?? "rustc",
      ["--edition=2021", "--cap-lints=allow", source, "-o", program],
      { cwd: job.directory, env: job.environment },
    );
    if (status !== 0) {
      throw new DynametaError("cannot compile dynameta's wrapper of rustc", {
        notes: lastLines(stderr),
        help: 'install a linker for this machine itself, or set `crate-version = "cargo"`',
      });
    }
    await replaceFile(path, (temporary) => copyFileSync(program, temporary));
  });
  return { path, files: [] };
}
