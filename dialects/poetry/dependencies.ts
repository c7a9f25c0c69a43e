import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import * as v from "valibot";
import {
  checkSchemaSync,
  located,
  normalizeName,
  normalizeRequirement,
  splitExtra,
  type TomlDocument,
} from "../../core/sdk.ts";
import { readTable } from "../shared/computed-source.ts";
import { pythonMarker, specifiersOf } from "./constraint.ts";

export const DEPENDENCIES = ["tool", "poetry", "dependencies"];
export const EXTRAS = ["tool", "poetry", "extras"];

const text = v.optional(v.string());
const dependencySchema = v.strictObject({
  version: v.optional(v.string(), "*"),
  optional: v.optional(v.boolean(), false),
  extras: v.optional(v.array(v.string()), []),
  python: v.optional(v.string(), "*"),
  platform: v.optional(v.string(), "*"),
  markers: v.optional(v.string(), ""),
  git: text,
  branch: text,
  tag: text,
  rev: text,
  url: text,
  path: text,
  file: text,
  subdirectory: text,
  // These steer Poetry's installer, and leave no trace in the metadata.
  source: text,
  develop: v.optional(v.boolean()),
  "allow-prereleases": v.optional(v.boolean()),
});

type Dependency = v.InferOutput<typeof dependencySchema>;

export interface Requirements {
  readonly required: string[];
  readonly extras: Map<string, string[]>;
}

/** `[tool.poetry.dependencies]`, divided by `[tool.poetry.extras]`. Groups are not metadata. */
export function readRequirements(pyproject: TomlDocument, readsExtras: boolean): Requirements {
  const required: string[] = [];
  const extras = new Map<string, string[]>();
  const extrasOf = new Map<string, string[]>();
  const listed = readTable(pyproject, EXTRAS, v.record(v.string(), v.array(v.string())));
  for (const [extra, names] of Object.entries(readsExtras ? listed : {})) {
    extras.set(normalizeName(extra), []);
    for (const name of names.map(normalizeName)) {
      extrasOf.set(name, [...(extrasOf.get(name) ?? []), normalizeName(extra)]);
    }
  }

  for (const { name, text, optional } of declaredDependencies(pyproject)) {
    const inExtras = extrasOf.get(normalizeName(name));
    if (optional && inExtras === undefined) continue;
    // A marker that tests `extra` takes the place of the list of extras.
    const { requirement, extra } = splitExtra(text);
    const targets = extra === undefined ? inExtras : [normalizeName(extra)];
    if (targets === undefined) required.push(text);
    for (const target of targets ?? []) {
      if (!extras.has(target)) extras.set(target, []);
      extras.get(target)?.push(requirement);
    }
  }
  return { required, extras };
}

function* declaredDependencies(pyproject: TomlDocument) {
  for (const [name, declared] of Object.entries(pyproject.table(...DEPENDENCIES) ?? {})) {
    if (name.toLowerCase() === "python") continue;
    for (const [index, item] of [declared].flat().entries()) {
      const path = [...DEPENDENCIES, name, ...(Array.isArray(declared) ? [index] : [])];
      const dependency = checkSchemaSync(
        dependencySchema,
        typeof item === "string" ? { version: item } : item,
        {
          name: `Poetry's dependency on ${name}`,
          locate: (key) => pyproject.locate(...path, ...key),
        },
      );
      const text = located(pyproject.locate(...path), () =>
        requirementOf(name, dependency, dirname(pyproject.file)),
      );
      yield { name, text, optional: dependency.optional };
    }
  }
}

function requirementOf(name: string, dependency: Dependency, root: string): string {
  const { extras, markers, python, platform } = dependency;
  const named = extras.length === 0 ? name : `${name}[${extras.join(",")}]`;
  const url = urlOf(dependency, root);
  const head = url === undefined ? named + specifiersOf(dependency.version) : `${named} @ ${url}`;
  const tests = [markers, pythonMarker(python), platformMarker(platform)].filter(Boolean);
  const grouped = tests.map((test) =>
    tests.length > 1 && /\bor\b/.test(test) ? `(${test})` : test,
  );
  return normalizeRequirement(tests.length === 0 ? head : `${head} ; ${grouped.join(" and ")}`);
}

function urlOf(dependency: Dependency, root: string): string | undefined {
  const { git, url, subdirectory, path = dependency.file } = dependency;
  const fragment = subdirectory ? `#subdirectory=${subdirectory}` : "";
  if (git !== undefined) {
    const reference = dependency.branch || dependency.tag || dependency.rev;
    // `user@host:path` is ssh's short form.
    const full = git.includes("://") ? git : `ssh://${git.replace(/:\/?/, "/")}`;
    return `git+${full.replace(/^git\+/, "")}${reference ? `@${reference}` : ""}${fragment}`;
  }
  if (path !== undefined) return pathToFileURL(resolve(root, path)).href + fragment;
  return url === undefined ? undefined : url + fragment;
}

function platformMarker(constraint: string): string {
  if (constraint === "*") return "";
  const comparison = (part: string): string => {
    const name = part.replace(/^[\s!=]+/, "").trim();
    return `sys_platform ${part.includes("!=") ? "!=" : "=="} ${JSON.stringify(name)}`;
  };
  return constraint
    .split(/\|\|?/)
    .map((alternative) => alternative.split(",").map(comparison).join(" and "))
    .join(" or ");
}
