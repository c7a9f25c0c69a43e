import { join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import { writeWheel } from "../archive/wheel.ts";
import { type Abi, commonAbi } from "../platform/abi.ts";
import type { Audited } from "../platform/audit.ts";
import { wheelTags } from "../platform/tags.ts";
import { warnerOf } from "../request.ts";
import { wheelFilesOfTree } from "../tree/wheel-files.ts";
import { joinEntries } from "./built-entries.ts";
import { refuseCommandClashes } from "./commands.ts";
import type { CompiledWheel } from "./compile.ts";
import { stemOf, wheelFileEntry } from "./dist-info.ts";
import { takeInventory } from "./inventory.ts";
import type { WheelPlan } from "./plan.ts";

export interface AssembledWheel {
  readonly path: string;
  /** The Pythons that can use it. */
  readonly abi: Abi;
}

export async function assembleWheel(compiled: CompiledWheel): Promise<AssembledWheel> {
  const { plan, native } = compiled;
  const { project, metadata, context, editable } = plan;
  const parts = native?.parts ?? [];
  const stem = stemOf(project.project);
  const dataDirectory = `${stem}.data`;
  const fromTree = await wheelFilesOfTree(project, plan.tree, {
    ...context,
    editable,
    dataDirectory,
  });
  refuseCommandClashes(plan, fromTree);
  const contents = editable
    ? [...fromTree, ...(await (await import("./editable/install.ts")).installEditable(compiled))]
    : joinEntries(fromTree, parts, warnerOf(context));
  if (contents.length === 0) noteEmptiness(plan);

  const { platforms, repair } = await audit(contents, compiled);
  const abi = commonAbi(parts.map((part) => part.abi));
  const tags = wheelTags(abi, platforms);
  const inventory = await takeInventory(compiled);
  const distInfo = `${stem}.dist-info`;
  const described = [
    ...metadata,
    ...inventory.entries,
    wheelFileEntry(tags.expanded, parts.length === 0),
  ].map((entry) => ({ ...entry, path: `${distInfo}/${entry.path}` }));
  const interpreter = native?.context.interpreter ?? plan.interpreter;
  const python = interpreter?.executable || undefined;
  const archiveOptions = { ...context, distInfo, compression: plan.compression, python };
  const write = async (directory: string): Promise<string> => {
    const path = join(directory, `${stem}-${tags.compressed}.whl`);
    await writeWheel(path, [...contents, ...described], archiveOptions);
    return path;
  };
  if (repair === undefined) return { path: await write(context.outputDirectory), abi };
  const path = await (await import("../platform/repair.ts")).repairWheel(repair, write, {
    ...context,
    interpreter,
    libraryDirectories: parts.flatMap((part) => part.libraryDirectories),
  });
  await (await import("./sbom/vendored.ts")).describeRepair(path, {
    ...archiveOptions,
    contents,
    sboms: inventory.sboms,
    describesLibraries: plan.settings.values.sbom?.auditwheel !== false,
  });
  return { path, abi };
}

function noteEmptiness({ project, units, settings, context }: WheelPlan): void {
  const name = quote(project.project.name);
  if (units.length > 0) {
    throw new DynametaError(`without its Rust code, ${name} has nothing to install`, {
      help: "`pure` and `optional` are for projects with a Python package to fall back on",
    });
  }
  if (settings.values["python-packages"]?.length === 0) return;
  warnerOf(context)(`the wheel of ${name} is empty: no crate and no package were found`, {
    location: { file: project.pyproject.file },
    help: "set `python-source` or `python-packages` in [tool.dynameta]; `python-packages = []` means none",
  });
}

async function audit(entries: readonly Entry[], { plan, native }: CompiledWheel): Promise<Audited> {
  if (native === undefined || native.parts.length === 0) return { platforms: ["any"] };
  const { flags, settings } = plan;
  const { values } = settings;
  const configured = [values.compatibility ?? values.manylinux ?? []].flat();
  const isGiven =
    (settings.facts.settings.compatibility ?? settings.facts.settings.manylinux) !== undefined;
  return (await import("../platform/audit.ts")).auditBinaries({
    ...native.context,
    binaries: native.parts.flatMap((part) => part.binaries),
    entries,
    compatibility: configured,
    compatibilityFlags: flags.compatibility ?? flags.manylinux ?? (isGiven ? configured : []),
    auditwheel: plan.auditwheel,
    caller: plan.caller,
    warn: warnerOf(plan.context),
  });
}
