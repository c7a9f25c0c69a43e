/** Warnings for where setuptools would publish something that we do not. */

import { type Field, isTable, quote } from "../../core/sdk.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import type { ToolContext } from "../shared/tool.ts";
import { optionsOf } from "./cfg-options.ts";
import { type Given, setuptoolsProject } from "./project.ts";

/** The arguments of `setup()` that outlive a field of `[project]`, as it sets other headers. */
const LEFTOVERS: readonly (readonly [keyword: string, field: Field])[] = [
  ["url", "urls"],
  ["download_url", "urls"],
  ["author", "authors"],
  ["author_email", "authors"],
  ["maintainer", "maintainers"],
  ["maintainer_email", "maintainers"],
];

export async function warnOfDepartures(context: ToolContext): Promise<void> {
  if (context.builder === "setuptools" && context.hasProjectTable) await warnOfLeftovers(context);
  if (!context.wants("version")) return;
  await warnOfOwnCommand(context);
  await warnOfPlaceholder(context);
}

async function warnOfLeftovers(context: ToolContext): Promise<void> {
  const { pyproject } = context;
  const dynamic = [pyproject.get("project", "dynamic")].flat();
  for (const [keyword, field] of LEFTOVERS) {
    const table = pyproject.get("project", field) ?? [];
    if (dynamic.includes(field) || isOverwritten(keyword, table)) continue;
    const given = await argument(context, keyword);
    if (!given?.value || JSON.stringify(table).includes(JSON.stringify(given.value))) continue;
    context.warn(`setuptools would publish ${quote(keyword)} beside \`[project]\`, and we do not`, {
      location: given.location,
      help: `move it into \`project.${field}\`, or remove it`,
    });
  }
}

/** A person with an address goes into `Author-email`, and any other into `Author`. */
function isOverwritten(keyword: string, people: unknown): boolean {
  const hasEmail = (person: unknown) => isTable(person) && person.email !== undefined;
  return Array.isArray(people) && people.some((p) => hasEmail(p) === keyword.endsWith("_email"));
}

async function argument(context: ToolContext, keyword: string): Promise<Given | undefined> {
  const project = setuptoolsProject(context);
  const isInScript = await project.mentions(new RegExp(`\\b${keyword}\\b`));
  const given = isInScript ? (await project.setupCall()).keywords.get(keyword) : undefined;
  if (given !== undefined) return { value: given.partial, location: given.location };
  const options = optionsOf(await project.setupCfg(), "metadata");
  const option = options.get(keyword) ?? (keyword === "url" ? options.get("home_page") : undefined);
  return option && { value: option.raw, location: option.location };
}

/** The commands that write the metadata can be replaced without setup.py, too. */
async function warnOfOwnCommand(context: ToolContext): Promise<void> {
  const { pyproject } = context;
  const inCfg = optionsOf(await setuptoolsProject(context).setupCfg(), "options").get("cmdclass");
  for (const command of ["egg_info", "dist_info"]) {
    const path = ["tool", "setuptools", "cmdclass", command];
    const isInTable = pyproject.get(...path) !== undefined;
    if (!isInTable && !inCfg?.raw.match(new RegExp(`\\b${command}\\s*=`))) continue;
    context.warn("this class may change the metadata", {
      location: isInTable ? pyproject.locate(...path) : inCfg?.location,
      notes: ["it is never run, so that would not show"],
    });
  }
}

/** A project that has both was written for the releases in which git won. */
async function warnOfPlaceholder(context: ToolContext): Promise<void> {
  const { pyproject } = context;
  const project = setuptoolsProject(context);
  const version = optionsOf(await project.setupCfg(), "metadata").get("version");
  if (context.builder !== "setuptools" || !version?.raw || version.raw.includes("attr")) return;
  if (!(await project.configuresScm()) || isPinnedBelow(pyproject, "setuptools-scm", "9")) return;
  context.warn("this version is not used, as setuptools-scm is configured", {
    location: version.location,
    notes: ["setuptools-scm 8 replaces it, but 9.2 and later publish it instead of git's"],
    help: "remove it",
  });
}
