/** Profile-guided optimisation: build with counters, run the project's command, and build again. */

import { delimiter, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { type Place, searchPath } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { normalizeName } from "../../core/standards/names.ts";
import { findProfdata, mergeProfiles } from "../cargo/profdata.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { BuildSettings } from "../config/settings.ts";
import { findInterpreter } from "../platform/interpreter.ts";
import { findTool } from "../platform/tools.ts";
import type { BuildRequest, Interpreter } from "../request.ts";
import type { AssembledWheel } from "./assemble.ts";
import type { WheelPlan } from "./plan.ts";

/** pip isolates a build through PYTHONPATH, and Windows may spell PATH in another way. */
const REPLACED = /^(PYTHONPATH|PYTHONHOME|PATH)$/i;

/** The command runs in `directory`. */
interface PgoJob extends Place, Pick<BuildRequest, "onStatus"> {
  readonly pyproject: TomlDocument;
  readonly settings: Pick<BuildSettings, "values" | "locate">;
  /** Cargo's. The profile is kept there, for an editable install that rebuilds itself. */
  readonly targetDirectory: string;
  readonly interpreter: Interpreter | undefined;
}

/** `build` makes a wheel. The project's command runs in `directory`. */
export async function buildWithPgo(
  plan: WheelPlan,
  directory: string,
  build: (plan: WheelPlan) => Promise<AssembledWheel>,
): Promise<AssembledWheel> {
  const { environment, onStatus } = plan.context;
  const job: PgoJob = {
    ...plan,
    directory,
    environment,
    onStatus,
    pyproject: plan.project.pyproject,
    targetDirectory: plan.tree.targetDirectory ?? directory,
  };
  const command = commandOf(job);
  const group = groupOf(job);
  const profdata = await findProfdata(job);
  const python = job.interpreter ?? (await findInterpreter(job));

  const profile = await withTemporaryDirectory(async (scratch) => {
    onStatus("Instrumenting", "a wheel, to profile it");
    const { path: wheel } = await build(instrumented(plan, scratch));
    const variables = await installInto(join(scratch, "venv"), wheel, group, python, job);
    const profiles = join(scratch, "profiles");
    onStatus("Profiling", command);
    await runCommand(
      command,
      { ...variables, LLVM_PROFILE_FILE: join(profiles, "%m_%p.profraw") },
      job,
    );
    return mergeProfiles(profdata, profiles, join(job.targetDirectory, "dynameta", "pgo"), job);
  });
  onStatus("Optimising", "with the profile");
  return build({ ...plan, rustflags: [`-Cprofile-use=${profile}`] });
}

/** This wheel is only installed here and thrown away, so it is not audited and says nothing. */
function instrumented(plan: WheelPlan, scratch: string): WheelPlan {
  const { context, cargoPlace, settings } = plan;
  // Build scripts and macros get the flag too, and would write into their packages.
  const profile = { LLVM_PROFILE_FILE: join(scratch, "build", "%m.profraw") };
  return {
    ...plan,
    rustflags: ["-Cprofile-generate"],
    cargoPlace: { ...cargoPlace, environment: { ...cargoPlace.environment, ...profile } },
    context: { ...context, outputDirectory: join(scratch, "wheel"), onWarning() {} },
    settings: { ...settings, values: { ...settings.values, messages: undefined } },
    editable: false,
    auditwheel: "skip",
    retry: undefined,
  };
}

function commandOf({ settings, pyproject }: PgoJob): string {
  const command = settings.values["pgo-command"]?.trim();
  if (command) return command;
  throw new DynametaError("a PGO build needs `pgo-command`", {
    location: { file: pyproject.file },
    help: 'in [tool.dynameta], name a typical workload, such as `pgo-command = "pytest benchmarks"`',
  });
}

/** As in maturin, `dev` if none is named. */
function groupOf({ settings, pyproject }: PgoJob): string | undefined {
  const named = settings.values["pgo-dependency-group"];
  const groups = pyproject.table("dependency-groups") ?? {};
  const name = Object.keys(groups).find(
    (each) => normalizeName(each) === normalizeName(named ?? "dev"),
  );
  if (name === undefined && named !== undefined) {
    throw new DynametaError(`there is no dependency group ${quote(named)}`, {
      location: settings.locate("pgo-dependency-group"),
      help: "add it to [dependency-groups]",
    });
  }
  return name === undefined || String(groups[name]) === "" ? undefined : name;
}

/** Makes a virtual environment with the wheel and its dependencies, and returns its variables. */
async function installInto(
  venv: string,
  wheel: string,
  group: string | undefined,
  python: Interpreter,
  job: PgoJob,
): Promise<Environment> {
  const bin = join(venv, process.platform === "win32" ? "Scripts" : "bin");
  const own = join(bin, process.platform === "win32" ? "python.exe" : "python");
  const environment = {
    ...Object.fromEntries(Object.entries(job.environment).filter(([name]) => !REPLACED.test(name))),
    PATH: [bin, ...searchPath(job.environment)].join(delimiter),
    VIRTUAL_ENV: venv,
    UV_PYTHON: own,
  };
  const run = async (program: string, ...args: string[]): Promise<void> => {
    const options = { cwd: job.directory, env: environment, stream: true };
    const { status } = await runProgram(program, args, options);
    if (status === 0) return;
    throw new DynametaError("the instrumented wheel could not be installed", {
      notes: [`\`${[program, ...args].join(" ")}\` ended with status ${status}`],
      help: "a PGO build needs a Python on this machine that can load the wheel",
    });
  };
  const base = python.baseExecutable || python.executable;
  const wanted = [
    wheel,
    ...(group === undefined ? [] : [`--group=${job.pyproject.file}:${group}`]),
  ];
  const uv = findTool("uv", job, python);
  if (uv !== undefined) {
    await run(uv, "venv", "--quiet", "--no-project", `--python=${base}`, venv);
    await run(uv, "pip", "install", "--quiet", `--python=${own}`, ...wanted);
  } else {
    const install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    await run(base, "-m", "venv", venv);
    if (group !== undefined) await run(own, ...install, "pip>=25.1");
    await run(own, ...install, ...wanted);
  }
  return environment;
}

async function runCommand(command: string, environment: Environment, job: PgoJob): Promise<void> {
  // cmd.exe has quoting rules of its own, so it takes the command from a variable.
  const [shell = "", ...args] =
    process.platform === "win32"
      ? ["cmd", "/d", "/c", "%DYNAMETA_PGO_COMMAND%"]
      : ["sh", "-c", command];
  const { status } = await runProgram(shell, args, {
    cwd: job.directory,
    env: { ...environment, DYNAMETA_PGO_COMMAND: command },
    stream: true,
  });
  if (status === 0) return;
  throw new DynametaError(`\`pgo-command\` ended with status ${status}`, {
    location: job.settings.locate("pgo-command"),
    help: "its own messages are above",
  });
}
