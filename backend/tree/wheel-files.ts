import { resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { isInside, relativePosix } from "../../core/files/paths.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildContext } from "../request.ts";
import { DATA_SCHEMES, type TreePlan } from "./plan.ts";
import { Selection } from "./selection.ts";
import { ProjectTree } from "./walk.ts";

interface WheelTreeOptions extends BuildContext {
  /** The name of the wheel's `.data` directory. */
  readonly dataDirectory: string;
  /** An editable install finds its packages in the tree, and needs only the data. */
  readonly editable?: boolean | undefined;
}

/** The entries of a wheel that come from the tree, or that a provider generated for it. */
export async function wheelFilesOfTree(
  project: BuildableProject,
  plan: TreePlan,
  options: WheelTreeOptions,
): Promise<Entry[]> {
  const tree = new ProjectTree(project, plan, options);
  const selection = new Selection(tree, plan, "wheel");
  const data = dataEntries(selection, plan, options.dataDirectory);
  const setuptools = plan.setuptools && (await import("./setuptools/files.ts"));
  if (setuptools && plan.setuptools) {
    data.push(...setuptools.declaredData(selection, plan.setuptools, options.dataDirectory));
  }
  if (options.editable) return tree.withModes(data);

  const entries = new Map<string, Entry>();
  const generated = new Map(
    project.generatedFiles.map((file) => [resolve(project.root, file.path), file.text]),
  );
  const add = (file: string, path: string): void => {
    const text = generated.get(file);
    entries.set(`${file}\0${path}`, {
      path,
      content: text === undefined ? { file } : { data: text },
    });
  };
  if (setuptools && plan.setuptools) {
    const files = setuptools.installedFiles(selection, plan.setuptools, [...generated.keys()]);
    for (const { file, path } of files) add(file, path);
    await selection.warnOfUnfoundPackages();
  } else {
    const isPackaged = (file: string): boolean =>
      plan.packages.some((path) => isInside(path, file));
    for (const file of [...selection.packageFiles(), ...[...generated.keys()].filter(isPackaged)]) {
      add(file, selection.wheelPath(file));
    }
  }
  for (const file of selection.includedFiles()) add(file, selection.wheelPath(file));
  return tree.withModes([...entries.values(), ...data]);
}

function dataEntries(selection: Selection, { data }: TreePlan, dataDirectory: string): Entry[] {
  if (data === undefined) return [];
  return selection.dataFiles().flatMap((file) => {
    const path = relativePosix(data, file);
    if (!DATA_SCHEMES.some((scheme) => path.startsWith(`${scheme}/`))) {
      if (path.startsWith(".")) return [];
      throw new DynametaError(`${quote(path)} has no place in a wheel's data directory`, {
        location: { file },
        help: `move it into one of the folders ${DATA_SCHEMES.join(", ")}`,
      });
    }
    return [{ path: `${dataDirectory}/${path}`, content: { file } }];
  });
}
