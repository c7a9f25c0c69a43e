import { createHash } from "node:crypto";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { ancestorsOf, statIfExists } from "../../../core/files/paths.ts";
import { readTextFile } from "../../../core/files/project-files.ts";
import { findProgram, type Place } from "../../../core/process/find.ts";
import { runProgram } from "../../../core/process/run.ts";
import { isValidName } from "../../../core/standards/names.ts";
import { writeInPlace } from "../../archive/directory.ts";
import { withTemporaryDirectory } from "../../cleanup.ts";
import type { BuildFlags } from "../../config/flags.ts";
import { findInterpreter } from "../../platform/interpreter.ts";
import type { BuildRequest, Interpreter } from "../../request.ts";
import { openForBuild } from "../../tree/open.ts";
import { buildWheel } from "../build.ts";

interface DevelopOptions {
  readonly flags: BuildFlags;
  readonly extras: readonly string[];
  readonly groups: readonly string[];
  readonly uv: boolean;
  readonly pip: string | undefined;
  readonly skipInstall: boolean;
}

interface Installer {
  readonly program: string;
  /** What comes before the options of `install`. */
  readonly install: readonly string[];
}

/** Builds the editable wheel here, so that the environment needs no dynameta of its own. */
export async function develop(request: BuildRequest, options: DevelopOptions): Promise<void> {
  const { pyproject } = openForBuild(request.path);
  const root = dirname(pyproject.file);
  const place = { directory: root, environment: request.environment };
  const invalid = [...options.extras, ...options.groups].find((name) => !isValidName(name));
  if (invalid !== undefined) {
    throw new DynametaError(`${quote(invalid)} is not the name of an extra or a group`, {
      help: "separate names with commas",
    });
  }
  const interpreter = await findInterpreter({ ...place, name: environmentPython(place) });
  const installer = options.skipInstall ? undefined : chooseInstaller(interpreter, options, place);

  await withTemporaryDirectory(async (outputDirectory) => {
    const { flags, extras, groups } = options;
    const wheel = await buildWheel({
      ...request,
      outputDirectory,
      interpreter,
      flags,
      editable: true,
    });
    if (installer === undefined) return;
    const install = (...args: string[]) => runInstaller(installer, args, flags.quiet, place);
    await install("--force-reinstall", "--no-deps", wheel);
    await install(
      extras.length === 0 ? wheel : `${wheel}[${extras.join(",")}]`,
      ...groups.map((group) => `--group=${pyproject.file}:${group}`),
    );
    const [name, version] = basename(wheel).split("-");
    await markEditable(`${name}-${version}.dist-info`, interpreter, root);
    request.onStatus(
      "Installed",
      `${name} ${version} as an editable for ${interpreter.executable}`,
    );
  });
}

/** Never a system Python: the active environment, else the nearest `.venv`. */
function environmentPython({ directory, environment }: Place): string {
  const active = environment.VIRTUAL_ENV || environment.CONDA_PREFIX;
  const candidates = active
    ? [resolve(active)]
    : ancestorsOf(directory).map((folder) => join(folder, ".venv"));
  const python = candidates
    .flatMap((prefix) =>
      ["bin/python", "Scripts/python.exe", "python.exe"].map((path) => join(prefix, path)),
    )
    .find((file) => statIfExists(file) !== undefined);
  if (python !== undefined) return python;
  const cause = active
    ? `the environment ${quote(active)} has no Python`
    : "no environment is active";
  throw new DynametaError(`there is nowhere to install to: ${cause}`, {
    help: "activate a virtual environment, or make one with `python -m venv .venv` or `uv venv`",
  });
}

function chooseInstaller(python: Interpreter, options: DevelopOptions, place: Place): Installer {
  const { executable } = python;
  const install = ["install", "--disable-pip-version-check"];
  if (options.pip !== undefined) {
    return { program: resolve(options.pip), install: ["--python", executable, ...install] };
  }
  const hasPip = python.path.some((directory) => statIfExists(join(directory, "pip")));
  if (hasPip && !options.uv) return { program: executable, install: ["-m", "pip", ...install] };
  const uv = findProgram(join(dirname(executable), "uv"), place) ?? findProgram("uv", place);
  if (uv !== undefined) return { program: uv, install: ["pip", "install", "--python", executable] };
  throw new DynametaError(
    `uv is not on PATH${options.uv ? "" : ", and the environment has no pip"}`,
    {
      help: `install uv, or run \`${executable} -m ensurepip\``,
    },
  );
}

async function runInstaller(
  { program, install }: Installer,
  args: readonly string[],
  quiet: boolean | undefined,
  { directory, environment }: Place,
): Promise<void> {
  const all = [...install, ...(quiet ? ["--quiet"] : []), ...args];
  const { status } = await runProgram(program, all, {
    cwd: directory,
    env: environment,
    stream: true,
  });
  if (status === 0) return;
  throw new DynametaError("the project was built, but could not be installed", {
    notes: [`\`${[program, ...all].join(" ")}\` ended with status ${status}`],
    help: "the installer's own messages are above",
  });
}

/** The installer noted our temporary wheel as the origin; `pip list -e` and uv read this file. */
async function markEditable(distInfo: string, python: Interpreter, root: string): Promise<void> {
  const site = python.path.find((directory) => statIfExists(join(directory, distInfo, "RECORD")));
  if (site === undefined) return;
  const path = `${distInfo}/direct_url.json`;
  const data = JSON.stringify({ dir_info: { editable: true }, url: pathToFileURL(root).href });
  const hash = createHash("sha256").update(data).digest("base64url");
  const others = readTextFile(join(site, distInfo, "RECORD"))
    .split("\n")
    .filter((line) => line !== "" && !line.startsWith(`${path},`));
  const record = [...others, `${path},sha256=${hash},${Buffer.byteLength(data)}`, ""].join("\n");
  await writeInPlace(site, [
    { path, content: { data } },
    { path: `${distInfo}/RECORD`, content: { data: record } },
  ]);
}
