/** Requirements as pbr reads them, which is not quite as pip does. */

import { DynametaError, LIMITS, limitError, type ProjectReader, quote } from "../../core/sdk.ts";
import type { Option } from "../setuptools/cfg-options.ts";

/** Of each list, the first file that exists is read. */
export const REQUIREMENTS = ["requirements.txt", "tools/pip-requires"];
const TEST_REQUIREMENTS = ["test-requirements.txt", "tools/test-requires"];

export function linesOf(text: string): string[] {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"));
}

export async function readRequirements(
  tree: ProjectReader,
  paths: readonly string[],
  depth = 0,
): Promise<string[]> {
  if (depth > LIMITS.includeDepth) throw limitError("the nesting of `-r`", LIMITS.includeDepth);
  for (const path of paths) {
    if (!(await tree.exists(path))) continue;
    const requirements: string[] = [];
    for (const line of linesOf(await tree.readText(path, "requirements"))) {
      if (/^(-i|-f\s|--index-url|--extra-index-url|--find-links)/.test(line)) continue;
      if (/^(-e\s|[a-z][a-z\d+.-]*:)/i.test(line)) {
        throw new DynametaError(`only pbr can turn the address ${quote(line)} into a requirement`, {
          location: { file: `${tree.root}/${path}` },
          needsRunning: true,
          help: "write it as `name @ url`, or as a name and a version",
        });
      }
      // A path after `-r` starts from the project's directory, and not from the file's.
      const included = /^-r (.*)/.exec(line)?.[1];
      if (included === undefined) requirements.push(line.replace(/#.*/, "").trim());
      else requirements.push(...(await readRequirements(tree, [included], depth + 1)));
    }
    return requirements;
  }
  return [];
}

/** `[extras]`, where `:` starts a marker. With that section, `test` defaults to the test requirements. */
export async function extrasOf(
  section: ReadonlyMap<string, Option>,
  tree: ProjectReader,
): Promise<Record<string, string[]>> {
  const extras = [...section].map(([name, { text }]): [string, string[]] => [
    name,
    linesOf(text()).map((line) => line.replace(/#.*/, "").replace(":", ";")),
  ]);
  if (!section.has("test")) extras.push(["test", await readRequirements(tree, TEST_REQUIREMENTS)]);
  return Object.fromEntries(extras.filter(([, requirements]) => requirements.length > 0));
}
