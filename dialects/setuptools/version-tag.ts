/** What the options of setuptools' `egg_info` command add to the version of every build. */

import {
  formatVersion,
  lineAt,
  Nothing,
  parseVersion,
  type Rule,
  type Source,
} from "../../core/sdk.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import { hasTool, type ToolContext } from "../shared/tool.ts";
import { type Given, setuptoolsProject } from "./project.ts";
import { unknownSource } from "./unknowns.ts";

/** The commands that a build frontend runs, which `[aliases]` can give other options. */
const COMMANDS = ["egg_info", "dist_info", "sdist", "bdist_wheel"];

const VARIABLE = String.raw`(?:\w*PRETEND_VERSION\w*|PBR_VERSION|DIST_EXTRA_CONFIG)`;

/** Ways past `setup()`'s arguments: a flag, a command's or a distribution's attribute, a variable. */
const WAYS = [
  "--tag-(?:build|date)",
  String.raw`\b(?:argv|script_args)\b.*\begg_info["', ]+-[bd]`,
  String.raw`\.(?:tag_build|tag_date|metadata\.version)\s*\+?=[^=]`,
  String.raw`\bDistributionMetadata\.\w+\s*=[^=]`,
  String.raw`environ\[["']${VARIABLE}["']\]\s*=[^=]`,
  String.raw`environ\.(?:setdefault|update)\([^)]*\b${VARIABLE}\b`,
];
const SETS_VERSION = new RegExp(String.raw`^[^#\n]*(?:${WAYS.join("|")})`, "m");

/** `version` with the tag, unless it already ends in that. */
export async function taggedVersion(version: Source, project: ToolContext): Promise<Source> {
  const tag = await versionTag(project);
  if (tag === undefined) return version;
  return computedSource("setuptools", tag.location, async (context) => {
    const base = await context.resolveSource(version);
    if (base instanceof Nothing) return base;
    const suffix = String(await context.resolveSource(tag));
    const ending = parseVersion(`0${suffix}`);
    const endings = [suffix, ...(ending ? [formatVersion(ending).slice(1)] : [])];
    return endings.some((each) => String(base).endsWith(each)) ? base : `${base}${suffix}`;
  });
}

/** setuptools tags even a static version. Where we are the backend, `[project]` has the last word. */
export async function staticVersionRules(context: ToolContext): Promise<Rule[]> {
  const written = context.pyproject.get("project", "version");
  const tag = written === undefined ? undefined : await versionTag(context);
  if (tag === undefined) return [];
  const isApplied = context.builder === "setuptools";
  const message = isApplied
    ? "setuptools adds this to the static version"
    : "setuptools would add this to the version, and we do not";
  context.warn(message, {
    location: tag.location,
    help: "remove it, or make it a part of the version",
  });
  if (!isApplied) return [];
  const source = computedSource("setuptools", tag.location, () => written);
  return [
    { field: "version", sources: [await taggedVersion(source, context)], replacesStatic: true },
  ];
}

async function versionTag(context: ToolContext): Promise<Source | undefined> {
  const project = setuptoolsProject(context);
  const script = await project.script();
  const inScript = script.search(SETS_VERSION);
  if (inScript !== -1) {
    const location = { file: `${context.root}/setup.py`, line: lineAt(script, inScript) };
    return needsRunningSource("setup.py, which may change the version here", location);
  }
  const aliases = (await project.setupCfg()).get("aliases");
  const alias = COMMANDS.map((command) => aliases?.get(command)).find((entry) =>
    /(?:^|\s)(?:--tag-|-d?b|-d\b)/.test(entry?.value.includes("egg_info") ? entry.value : ""),
  );
  if (alias !== undefined) return needsRunningSource("this alias of setuptools", alias.location);
  // setuptools passes over `[tool.distutils]` in a file that has nothing else for it.
  const readsTable = context.hasProjectTable || hasTool(context, "setuptools");
  const option = (name: string, command = "egg_info") =>
    readsTable ? project.commandOption(command, name) : project.legacyCommandOption(command, name);
  const other = (await option("tag_build", "dist_info")) ?? (await option("tag_date", "dist_info"));
  if (other?.value && !(other.value instanceof Error)) {
    return needsRunningSource("setuptools, whose `dist_info` tags the version", other.location);
  }
  const date = await option("tag_date");
  const tag = await option("tag_build");
  if (date?.value instanceof Error) return tagSource(date);
  if (date !== undefined && /^(?:1|t|true|y|yes|on)$/i.test(String(date.value))) {
    return needsRunningSource("setuptools, which adds the date", date.location);
  }
  return tag?.value ? tagSource(tag) : undefined;
}

function tagSource({ value, location }: Given): Source {
  if (typeof value !== "object") return computedSource("egg_info", location, () => value);
  return unknownSource(value, location);
}
