import { join } from "node:path";
import type { Warn } from "../../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { readerOf } from "../../core/resolve/session.ts";
import { hasSetupFiles, openedSetuptools } from "../../dialects/setuptools/project.ts";
import { builderOf } from "../../dialects/tools.ts";
import { targetDirectoryOf } from "../cargo/target-directory.ts";
import type { BuildRequest } from "../request.ts";
import type { FilePattern, TreePlan } from "../tree/plan.ts";
import type { BuildPlan } from "./build-plan.ts";
import { readEditableRecord } from "./editable-record.ts";
import {
  configuredDirectory,
  isPackage,
  listedPackages,
  type MaturinLayout,
  projectData,
  projectNameOf,
} from "./layout.ts";
import type { BuildSettings } from "./settings.ts";

interface Planned extends Pick<BuildPlan, "settings" | "flags" | "units"> {
  readonly layout: MaturinLayout | undefined;
  readonly warn: Warn;
}

export async function treePlanOf(
  opened: OpenedProject,
  request: BuildRequest,
  planned: Planned,
): Promise<TreePlan> {
  const { settings, flags, units, layout } = planned;
  const [first] = units;
  const place = { directory: opened.root, environment: request.environment };
  const leftovers = readEditableRecord(opened.root).map(
    (path): FilePattern => ({
      pattern: `/${path.replace(/[*?[\]\\ ]/g, "\\$&")}`,
      formats: ["sdist", "wheel"],
    }),
  );
  return {
    ...(await packagesOf(opened, planned)),
    extensionModules: units.flatMap(({ product }) =>
      product.kind === "library" ? product.module : [],
    ),
    include: patternsOf(settings, "include"),
    exclude: [...patternsOf(settings, "exclude"), ...leftovers],
    data:
      configuredDirectory(opened, settings, "data") ??
      layout?.data ??
      projectData(opened, projectNameOf(opened) ?? poetryNameOf(opened)),
    stubs: [...(layout?.stub === undefined ? [] : [layout.stub]), ...sbomFiles(opened, settings)],
    manifests: [...new Set(units.map((unit) => unit.crate.manifest))],
    sdistGenerator: settings.values["sdist-generator"] ?? "cargo",
    targetDirectory: first && targetDirectoryOf(first.crate, flags, place, first.cargoArguments),
  };
}

/** The absolute paths of the files for `.dist-info/sboms`. */
export function sbomFiles({ files }: OpenedProject, settings: BuildSettings): string[] {
  return (settings.values.sbom?.include ?? []).map((path) => files.confine(path));
}

async function packagesOf(
  opened: OpenedProject,
  { settings, units, layout, warn }: Planned,
): Promise<Pick<TreePlan, "pythonRoot" | "packages" | "setuptools">> {
  const pythonSource = configuredDirectory(opened, settings, "python-source");
  const isListed = settings.values["python-packages"] !== undefined;
  const isUnstated = layout === undefined && pythonSource === undefined && !isListed;
  const { pyproject, files } = opened;
  const hasSetup = await hasSetupFiles({
    ...readerOf(files),
    pyproject,
    builder: builderOf(pyproject),
  });
  const usesSetuptools =
    hasSetup || settings.usesSetuptoolsRust || pyproject.get("tool", "setuptools") !== undefined;
  if (isUnstated && usesSetuptools) {
    const { readSetuptoolsLayout, packageDirectory } = await import("../tree/setuptools/layout.ts");
    const setuptools = await readSetuptoolsLayout(opened, warn);
    return { pythonRoot: packageDirectory(setuptools, ""), packages: [], setuptools };
  }
  if (hasSetup) await openedSetuptools(opened).warnOfBuildSteps(warn);

  const found = layout
    ? { pythonRoot: layout.pythonRoot, packages: layout.package ? [layout.package] : [] }
    : (await import("../tree/discover.ts")).defaultPackages(
        opened.root,
        projectNameOf(opened) ?? poetryNameOf(opened) ?? units[0]?.crate.name,
        pythonSource,
      );
  const { pythonRoot } = found;
  const hosts = units
    .flatMap(({ product }) => /^([^.]+)\./.exec(product.module ?? "")?.[1] ?? [])
    .map((top) => join(pythonRoot, top))
    .filter((directory) => isPackage(opened, directory));
  const packages = [...found.packages, ...hosts, ...listedPackages(opened, settings, pythonRoot)];
  return { pythonRoot, packages: [...new Set(packages)] };
}

function poetryNameOf({ pyproject }: OpenedProject): string | undefined {
  const name = pyproject.get("tool", "poetry", "name");
  return typeof name === "string" ? name : undefined;
}

function patternsOf(settings: BuildSettings, key: "include" | "exclude"): FilePattern[] {
  return (settings.values[key] ?? []).flatMap((item, index): FilePattern[] => {
    const location = settings.locate(key, index);
    if (typeof item === "string") return [{ pattern: item, formats: ["sdist", "wheel"], location }];
    return "from" in item ? [] : [{ pattern: item.path, formats: [item.format].flat(), location }];
  });
}
