import { basename, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { Entry } from "../archive/entry.ts";
import { writeWheel } from "../archive/wheel.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { sbomFiles } from "../config/tree-plan.ts";
import { commonAbi } from "../platform/abi.ts";
import type { Audited } from "../platform/audit.ts";
import { wheelTags } from "../platform/tags.ts";
import { warnerOf } from "../request.ts";
import { wheelFilesOfTree } from "../tree/wheel-files.ts";
import type { WheelRequest } from "./build.ts";
import { builtEntries, checkAgainstSource } from "./built-entries.ts";
import type { Native } from "./compile-units.ts";
import { stemOf, wheelFileEntry } from "./dist-info.ts";

export interface Assembly {
  readonly project: BuildableProject;
  /** Relative to `.dist-info`. */
  readonly metadata: readonly Entry[];
  readonly plan: BuildPlan;
  readonly native: Native | undefined;
  readonly request: WheelRequest;
}

/** Writes the wheel, and returns its path. */
export async function assembleWheel(assembly: Assembly): Promise<string> {
  const { project, metadata, plan, native, request } = assembly;
  const parts = native?.parts ?? [];
  const stem = stemOf(project.project);
  const sources = await wheelFilesOfTree(project, plan.tree, {
    ...request,
    dataDirectory: `${stem}.data`,
  });
  const contents = request.editable
    ? [...sources, ...(await (await import("./editable.ts")).installEditable(assembly))]
    : joinEntries(sources, assembly);
  if (contents.length === 0) noteEmptiness(assembly);

  const { platforms, repair } = await audit(contents, assembly);
  const tags = wheelTags(commonAbi(parts.map(({ abi }) => abi)), platforms);
  const sboms = sbomFiles(project, plan.settings).map((file) => ({
    path: `sboms/${basename(file)}`,
    content: { file },
  }));
  const distInfo = `${stem}.dist-info`;
  const described = [...metadata, ...sboms, wheelFileEntry(tags.expanded, parts.length === 0)].map(
    (entry) => ({ ...entry, path: `${distInfo}/${entry.path}` }),
  );
  const write = async (directory: string): Promise<string> => {
    const path = join(directory, `${stem}-${tags.compressed}.whl`);
    await writeWheel(path, [...contents, ...described], { ...request, distInfo });
    return path;
  };
  if (repair === undefined) return write(request.outputDirectory);
  return (await import("../platform/repair.ts")).repairWheel(repair, write, {
    ...request,
    interpreter: native?.context.interpreter,
    libraryDirectories: parts.flatMap((part) => part.libraryDirectories),
  });
}

/** A source file at the path of a binary or its glue is what some tool's editable install left. */
function joinEntries(sources: readonly Entry[], { native }: Assembly): Entry[] {
  const parts = native?.parts ?? [];
  const generated = new Map(
    parts.flatMap((part) => part.outDirFiles.map((file) => [file.path, file])),
  );
  for (const source of sources) {
    const rival = generated.get(source.path);
    if (rival !== undefined) checkAgainstSource(rival, source);
  }
  const built = builtEntries(parts);
  const taken = new Set(built.map(({ path }) => path));
  return [...sources.filter(({ path }) => !taken.has(path)), ...built];
}

function noteEmptiness({ project, plan, request }: Assembly): void {
  const name = quote(project.project.name);
  if (plan.units.length > 0) {
    throw new DynametaError(`without its Rust code, ${name} has nothing to install`, {
      help: "`pure` and `optional` are for projects with a Python package to fall back on",
    });
  }
  if (plan.settings.values["python-packages"]?.length === 0) return;
  warnerOf(request)(`the wheel of ${name} is empty: no crate and no package were found`, {
    location: { file: project.pyproject.file },
    help: "set `python-source` or `python-packages` in [tool.dynameta]; `python-packages = []` means none",
  });
}

async function audit(
  entries: readonly Entry[],
  { plan, native, request }: Assembly,
): Promise<Audited> {
  if (native === undefined || native.parts.length === 0) return { platforms: ["any"] };
  const { flags, settings } = plan;
  const { values } = settings;
  const configured = [values.compatibility ?? values.manylinux ?? []].flat();
  const isGiven = (request.settings.compatibility ?? request.settings.manylinux) !== undefined;
  return (await import("../platform/audit.ts")).auditBinaries({
    ...native.context,
    binaries: native.parts.flatMap((part) => part.binaries),
    entries,
    compatibility: configured,
    compatibilityFlags: flags.compatibility ?? flags.manylinux ?? (isGiven ? configured : []),
    auditwheel: plan.auditwheel,
    caller: request.caller,
    warn: warnerOf(request),
  });
}
