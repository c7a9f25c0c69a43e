import { join, resolve } from "node:path";
import { statIfExists } from "../../core/files/paths.ts";
import type { TreePlan } from "./plan.ts";

/**
 * The package or module that is named after a pure Python project: in `pythonSource` if that is
 * given, else beside pyproject.toml or in `src`. `packages` is empty if there is none.
 */
export function defaultPackages(
  root: string,
  projectName: string | undefined,
  pythonSource?: string,
): Pick<TreePlan, "pythonRoot" | "packages"> {
  const roots =
    pythonSource === undefined ? [root, join(root, "src")] : [resolve(root, pythonSource)];
  const none = { pythonRoot: roots[0] ?? root, packages: [] };
  if (!projectName) return none;
  const name = projectName.replace(/[-_.]+/g, "_");
  const names = [name, name.toLowerCase(), projectName.replaceAll("-", "_").replaceAll(".", "/")];
  // A bare directory may be a namespace package, but it is the weakest sign.
  const signs = [
    { suffix: "", proof: "/__init__.py" },
    { suffix: ".py", proof: "" },
    { suffix: "", proof: "/" },
  ];
  for (const { suffix, proof } of signs) {
    for (const pythonRoot of roots) {
      const found = names
        .map((candidate) => join(pythonRoot, candidate + suffix))
        .find((path) => statIfExists(path + proof) !== undefined);
      if (found !== undefined) return { pythonRoot, packages: [found] };
    }
  }
  return none;
}
