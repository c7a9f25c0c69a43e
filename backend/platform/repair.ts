import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { type Place, searchPath } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { replaceFile, withTemporaryDirectory } from "../cleanup.ts";
import type { Interpreter } from "../request.ts";
import { findTool } from "./tools.ts";
import type { Triple } from "./triple.ts";

/** Copying outside libraries into a wheel, which each platform has a tool for. */
export interface Repair {
  readonly tool: "auditwheel" | "delocate-wheel" | "delvewheel";
  /** The libraries, where we know them. */
  readonly libraries: readonly string[];
  /** The tag that auditwheel is to give; by default the most compatible. */
  readonly platform?: string | undefined;
}

export interface Audited {
  /** The tags to write the wheel with. A repair replaces them. */
  readonly platforms: readonly string[];
  readonly repair?: Repair | undefined;
}

export interface RepairOptions {
  readonly outputDirectory: string;
  readonly environment: Environment;
  /** Where build scripts told the linker to look, with or without cargo's `KIND=`. */
  readonly libraryDirectories: readonly string[];
  /** The tool is also looked for beside it. */
  readonly interpreter?: Interpreter | undefined;
}

const PACKAGES = {
  auditwheel: "auditwheel patchelf",
  "delocate-wheel": "delocate",
  delvewheel: "delvewheel",
};

/** 1980, the first time that a zip file can hold. Without one, the tools write the present. */
const FIXED_TIME = "315532800";

/** `write` makes the wheel in a scratch directory. Only the repaired one reaches the output. */
export function repairWheel(
  repair: Repair,
  write: (directory: string) => Promise<string>,
  options: RepairOptions,
): Promise<string> {
  return withTemporaryDirectory(async (directory) => {
    const program = requireTool(repair, { ...options, directory });
    const repaired = join(directory, "repaired");
    mkdirSync(repaired);
    const { args, variables } = planRepair(repair, await write(directory), repaired, options);
    const env = {
      ...options.environment,
      ...variables,
      SOURCE_DATE_EPOCH: options.environment.SOURCE_DATE_EPOCH || FIXED_TIME,
      // auditwheel runs patchelf, which is installed beside it.
      PATH: [...searchPath(options.environment), dirname(program)].join(delimiter),
    };
    const { status, stdout, stderr } = await runProgram(program, args, { cwd: directory, env });
    const [name] = readdirSync(repaired);
    if (status !== 0 || name === undefined) {
      throw new DynametaError(
        `${repair.tool} could not copy ${librariesOf(repair)} into the wheel`,
        {
          notes: (stderr.trim() || stdout.trim()).split(/\r?\n/).slice(-1),
          help: 'link statically, or keep the wheel for this machine with `auditwheel = "skip"`',
        },
      );
    }
    const output = join(options.outputDirectory, name);
    await replaceFile(output, (temporary) => copyFileSync(join(repaired, name), temporary));
    return output;
  });
}

export function planRepair(
  { tool, platform = "auto" }: Repair,
  wheel: string,
  directory: string,
  { environment, libraryDirectories }: RepairOptions,
): { args: string[]; variables: Record<string, string> } {
  const folders = libraryDirectories.map((folder) => folder.replace(/^[a-z]+=/, ""));
  const extend = (name: string) =>
    folders.length === 0 ? {} : { [name]: [...folders, environment[name] || []].flat().join(":") };
  if (tool === "auditwheel") {
    const args = ["repair", "--plat", platform, "--only-plat", "-w", directory, wheel];
    return { args, variables: extend("AUDITWHEEL_LD_LIBRARY_PATH") };
  }
  if (tool === "delocate-wheel") {
    return { args: ["-w", directory, wheel], variables: extend("DYLD_LIBRARY_PATH") };
  }
  const paths = folders.length === 0 ? [] : ["--add-path", folders.join(";")];
  return { args: ["repair", ...paths, "-w", directory, wheel], variables: {} };
}

/** On these systems a wheel is repaired only on request, and then always. */
export function repairToolOf({ os }: Triple): Repair["tool"] | undefined {
  return ({ macos: "delocate-wheel", windows: "delvewheel" } as const)[os];
}

interface ToolSearch extends Place {
  readonly interpreter?: Interpreter | undefined;
}

/** Where a repair is sure to run, fails for want of its tool before anything is compiled. */
export function findRepairTool(
  search: ToolSearch & { readonly target: Triple; readonly auditwheel?: string | undefined },
): string | undefined {
  const tool = search.auditwheel === "repair" ? repairToolOf(search.target) : undefined;
  return tool && requireTool({ tool, libraries: [] }, search);
}

function requireTool(repair: Repair, search: ToolSearch): string {
  const program = findTool(repair.tool, search, search.interpreter);
  if (program !== undefined) return program;
  throw new DynametaError(
    `copying ${librariesOf(repair)} into the wheel needs ${repair.tool}, which was not found`,
    {
      notes: ['`auditwheel = "skip"` builds a wheel that expects to find them on the system'],
      help: `run \`pip install ${PACKAGES[repair.tool]}\`; for an isolated build, add that to \`build-system.requires\``,
    },
  );
}

function librariesOf({ libraries }: Repair): string {
  return libraries.join(", ") || "outside libraries";
}
