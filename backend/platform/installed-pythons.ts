/** The Pythons of this machine, under whatever name they were installed. */

import { realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { namesIn } from "../../core/files/paths.ts";
import { findProgram, type Place, searchPath, variable } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { Interrupted } from "../../core/process/signals.ts";
import { satisfies } from "../../core/standards/specifier.ts";
import type { Interpreter } from "../request.ts";
import { runsOn } from "./file-names.ts";
import { type Command, defaultNames, probe } from "./probe.ts";
import type { Target } from "./target.ts";

export interface PythonsSearch extends Place {
  /** For another platform than the host, the Pythons here stand for the same versions there. */
  readonly target?: Target | undefined;
  readonly requiresPython?: string | undefined;
}

const PYTHON_NAME = /^((python|pypy)(3(\.\d+t?)?)?|graalpy)(\.exe|\.bat|\.cmd)?$/i;

/** `-f`: one Python for each ABI that `requiresPython` admits, from the oldest on. */
export async function findInterpreters(search: PythonsSearch): Promise<Interpreter[]> {
  const { target, requiresPython = "" } = search;
  const installed = await probeAll(await candidates(search), search);
  const byAbi = new Map<string, Interpreter>();
  for (const python of installed) {
    const fits = target === undefined || target.isCross || runsOn(python, target);
    const isAdmitted = requiresPython === "" || satisfies(python.version.join("."), requiresPython);
    if (fits && isAdmitted && !byAbi.has(nameOf(python))) byAbi.set(nameOf(python), python);
  }
  if (byAbi.size > 0) {
    const order = (a: Interpreter, b: Interpreter) =>
      a.version[1] - b.version[1] || nameOf(a).localeCompare(nameOf(b), "en");
    return [...byAbi.values()].sort(order);
  }
  const names = [...new Set(installed.map(nameOf))].join(", ");
  const wanted = requiresPython && ` that \`requires-python\` (${quote(requiresPython)}) admits`;
  throw new DynametaError(`no Python${wanted} was found`, {
    notes: names === "" ? [] : [`this machine has ${names}`],
    help: "install one, or give its path with `-i`",
  });
}

/** The installed Python with the implementation, minor version and ABI flags of `wanted`. */
export async function findLike(
  wanted: Interpreter,
  search: PythonsSearch,
): Promise<Interpreter | undefined> {
  const { target } = search;
  const mayBeIt = (command: Command): boolean => {
    const named = /3\.(\d+)/.exec(command[1] ?? basename(command[0]))?.[1];
    return named === undefined || Number(named) === wanted.version[1];
  };
  const found = await probeAll((await candidates(search)).filter(mayBeIt), search);
  const alike = found.filter((python) => nameOf(python) === nameOf(wanted));
  return alike.find((python) => target === undefined || runsOn(python, target)) ?? alike[0];
}

function nameOf({ implementation, version, abiFlags }: Interpreter): string {
  return `${implementation} ${version[0]}.${version[1]}${abiFlags}`;
}

/** What does not answer is passed over: Python 2, a stub, a program for another machine. */
async function probeAll(commands: readonly Command[], place: Place): Promise<Interpreter[]> {
  const quiet = withoutInstalling(place);
  const outcomes = await Promise.all(
    commands.map((command) =>
      probe(command, quiet).catch((error: unknown) => {
        if (error instanceof Interrupted || !(error instanceof DynametaError)) throw error;
        return error;
      }),
    ),
  );
  return outcomes.flatMap((outcome) => (outcome instanceof DynametaError ? [] : outcome));
}

/** Python's install manager for Windows would download a Python that it is asked for. */
function withoutInstalling({ directory, environment }: Place): Place {
  return { directory, environment: { ...environment, PYTHON_MANAGER_AUTOMATIC_INSTALL: "false" } };
}

/** In order of preference: the active environment, PATH, the launcher `py`, pyenv and uv. */
async function candidates(place: Place): Promise<Command[]> {
  const inFolders = (folders: readonly string[]) =>
    folders.flatMap((folder) =>
      namesIn(folder)
        .filter((name) => PYTHON_NAME.test(name))
        .map((name) => join(folder, name)),
    );
  const seen = new Set<string>();
  const commandsOf = (names: readonly string[]): Command[] =>
    names.flatMap((name) => {
      const file = findProgram(name, place);
      if (file === undefined || seen.has(identityOf(file))) return [];
      seen.add(identityOf(file));
      return [[file]];
    });
  return [
    ...commandsOf([...defaultNames(place), ...inFolders(searchPath(place.environment))]),
    ...(await launcherCommands(place)),
    ...commandsOf(inFolders(managedFolders(place))),
  ];
}

/** Links to one Python are probed once. A version manager's links all lead to the manager. */
function identityOf(file: string): string {
  try {
    const real = realpathSync.native(file);
    return PYTHON_NAME.test(basename(real)) ? real : file;
  } catch {
    return file;
  }
}

/** Windows' installers put no `python3.13` on PATH: they register it with `py`. */
async function launcherCommands(place: Place): Promise<Command[]> {
  const launcher = findProgram("py", place);
  if (launcher === undefined) return [];
  const options = { cwd: place.directory, env: withoutInstalling(place).environment };
  const { stdout } = await runProgram(launcher, ["--list"], options);
  // Lines such as ` -V:3.13t *  Python 3.13`, or from an older launcher ` -3.9-64`.
  return [...stdout.matchAll(/^\s*(-(?:V:|3)\S+)/gm)].map(([, flag = ""]) => [launcher, flag]);
}

/** pyenv's shims run only the versions that are selected, and uv puts none on PATH by default. */
function managedFolders({ environment }: Place): string[] {
  const isWindows = process.platform === "win32";
  const { HOME, PYENV_ROOT, UV_PYTHON_INSTALL_DIR, XDG_DATA_HOME } = environment;
  const pyenv = PYENV_ROOT || (HOME && join(HOME, ".pyenv"));
  const data = isWindows
    ? variable(environment, "APPDATA")
    : XDG_DATA_HOME || (HOME && join(HOME, ".local", "share"));
  return [
    pyenv && join(pyenv, "versions"),
    UV_PYTHON_INSTALL_DIR || (data && join(data, "uv", "python")),
  ]
    .flatMap((root) => (root ? namesIn(root).map((name) => join(root, name)) : []))
    .map((home) => (isWindows ? home : join(home, "bin")));
}
