import {
  type DialectContext,
  defaultLicenseFiles,
  type Rule,
  usualLicenseFiles,
} from "../../core/sdk.ts";
import { computedSource } from "./computed-source.ts";
import { dynamicFields } from "./tool.ts";

/**
 * For a backend that names only some of the licence files that are found by default; or, without
 * `isNamed`, none. An archive that we build holds them all, and so must name them.
 */
export function fewerLicenseFiles(
  { pyproject }: DialectContext,
  tool: string,
  isNamed: (path: string) => boolean = () => false,
): Rule[] {
  if (dynamicFields({ pyproject }).includes("license-files")) return [];
  const source = computedSource(tool, pyproject.locate("build-system"), ({ state, root }) =>
    defaultLicenseFiles(root, pyproject).filter(
      (path) => isNamed(path) || !state.startsWith("metadata"),
    ),
  );
  return [{ field: "license-files", sources: [source], undeclared: true }];
}

/** For a backend that takes the file in `license = { file = ... }` only if it has a usual name. */
export function withoutNamedLicenseFile(context: DialectContext, tool: string): Rule[] {
  if (context.pyproject.get("project", "license", "file") === undefined) return [];
  const usual = usualLicenseFiles(context.root);
  return fewerLicenseFiles(context, tool, (path) => usual.includes(path));
}
