/** pbr: a version from git, requirements from their files, and its own keys of setup.cfg. */

import { FIELDS, type Field, type Location, type Rule, type Source } from "../../core/sdk.ts";
import type { Config } from "../../static-python/configparser.ts";
import { entriesOf, type Option, optionsOf } from "../setuptools/cfg-options.ts";
import { setuptoolsRules } from "../setuptools/dialect.ts";
import type { Keywords } from "../setuptools/directives.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { setupMentions } from "../shared/setup-mentions.ts";
import { setupKeyword } from "../shared/setuptools-plugin.ts";
import type { ToolContext } from "../shared/tool.ts";
import { extrasOf, linesOf, REQUIREMENTS, readRequirements } from "./requirements.ts";
import { pbrVersionSource } from "./version.ts";

/** What pbr may set. setuptools reads the other fields from setup.cfg just as pbr would. */
const OWN_FIELDS: readonly Field[] = [
  ...["version", "description", "readme", "requires-python", "dependencies"],
  ...["optional-dependencies", "scripts", "gui-scripts", "entry-points"],
] as Field[];

export default async function pbr(context: ToolContext): Promise<Rule[]> {
  const keyword = await setupKeyword(context, "pbr");
  const location = keyword?.location ?? context.pyproject.locate("build-system", "build-backend");
  const refuse = (cause: string, place: Location) =>
    FIELDS.map((field) => needsRunning(field, cause, place));
  const isOn = keyword !== undefined && keyword.value !== false && keyword.value !== null;
  if (isOn && keyword.value !== true) return refuse("pbr with this argument", location);
  const readsCfg = isOn && (await context.exists("setup.cfg"));
  // Without setup.cfg, pbr fills in `[project]` only where it is the backend, or we replace that.
  const fillsTable = context.backend === "pbr.build" || (isOn && context.backend === "dynameta");
  if (!readsCfg && !(fillsTable && context.hasProjectTable)) return [];

  const config: Config = readsCfg ? await setuptoolsProject(context).setupCfg() : new Map();
  const hooks = optionsOf(config, "global").get("setup_hooks");
  if (hooks && linesOf(hooks.text()).some((hook) => hook !== "pbr.hooks.setup_hook")) {
    return refuse("pbr's `setup_hooks`", hooks.location);
  }
  const keywords = await keywordsOf(config, location, context);
  // `[tool.setuptools.dynamic]` is applied after pbr, and so has the last word.
  const fields = OWN_FIELDS.filter(
    (field) => context.pyproject.get("tool", "setuptools", "dynamic", field) === undefined,
  );
  const rules = await setuptoolsRules(context, keywords);
  return rules.filter(({ field, replacesStatic }) => fields.includes(field) && !replacesStatic);
}

async function keywordsOf(
  config: Config,
  location: Location,
  context: ToolContext,
): Promise<Keywords> {
  const metadata = new Map([...optionsOf(config, "metadata")].filter(([, { raw }]) => raw !== ""));
  const keywords: Keywords = new Map([
    ["version", pbrVersionSource(metadata.get("version")?.raw, location)],
    ...descriptions(metadata),
  ]);
  const copied = [
    ["python_requires", "python_requires"],
    ["requires_python", "python_requires"],
    ["description_content_type", "long_description_content_type"],
  ];
  for (const [key = "", name = ""] of copied) {
    const option = metadata.get(key);
    if (option !== undefined) keywords.set(name, textOf(option));
  }
  if (context.wants("dependencies")) {
    const listed = linesOf(metadata.get("requires_dist")?.text() ?? "");
    const all = [...listed, ...(await readRequirements(context, REQUIREMENTS))];
    // Only if pbr finds none does setuptools take its own `install_requires`.
    const items = all.map((line) => line.replace(/^([^;]*?)\s*\((.*)\)\s*$/, "$1$2"));
    if (items.length > 0 || !(await hasOwnRequirements(context))) {
      keywords.set(
        "install_requires",
        computedSource("pbr", location, () => items),
      );
    }
  }
  if (config.has("extras")) {
    const read = () => extrasOf(optionsOf(config, "extras"), context);
    keywords.set("extras_require", computedSource("pbr", location, read));
  }
  const groups = [...entriesOf(config, "entry_points")];
  if (groups.length > 0) {
    const read = () =>
      Object.fromEntries(
        groups.map(([name, { text }]) => [name.replaceAll("-", "_"), linesOf(text())]),
      );
    keywords.set("entry_points", computedSource("pbr", location, read));
  }
  return keywords;
}

async function hasOwnRequirements(context: ToolContext): Promise<boolean> {
  const config = await setuptoolsProject(context).setupCfg();
  return (
    optionsOf(config, "options").has("install_requires") ||
    setupMentions(context, "install_requires")
  );
}

/** To pbr, `description` is the long one, unless another key gives that. */
function descriptions(metadata: Map<string, Option>): [string, Source][] {
  const [summary, description, files, long] = [
    ...["summary", "description", "description_file", "long_description"],
  ].map((key) => metadata.get(key));
  const isShort = description !== undefined && (files ?? long) !== undefined;
  const short = isShort ? description : summary;
  const found: [string, Source][] = short ? [["description", textOf(short)]] : [];
  if (long !== undefined) return found;
  if (files === undefined)
    return description ? [...found, ["long_description", textOf(description)]] : found;
  const joined = computedSource("pbr", files.location, async ({ readText }) => {
    const texts = await Promise.all(linesOf(files.text()).map((path) => readText(path)));
    return texts.map((text) => `${text.trim()}\n\n`).join("");
  });
  return [...found, ["long_description", joined]];
}

function textOf({ text, location }: Option): Source {
  return computedSource("pbr", location, text);
}
