/** What PyPI refuses in values that are otherwise valid, by its upload code (warehouse/forklift). */

import { quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import type { KeyPath } from "../files/toml.ts";
import type { Person, ProjectTable } from "../project/fields.ts";
import { parseRequirement } from "../standards/requirement.ts";
import { requireVersion } from "../standards/version.ts";
import { emailFault, isAcceptedUrl } from "./addresses.ts";
import classifiers from "./classifiers.json" with { type: "json" };
import { NEWER_LICENSE_IDS, PYPI_SPDX_LIST } from "./licenses.ts";

const LONGEST_SUMMARY = 512;
const LONGEST_LABEL = 32;

export interface Refusal {
  /** From `[project]` down to the offending value. */
  readonly path: KeyPath;
  /** Text by which to find its line in a file. */
  readonly text: string;
  readonly message: string;
  readonly help: string;
  /** It is usual in a build that is not for PyPI, so only `check` mentions it. */
  readonly mayBeMeant?: boolean | undefined;
}

export function findRefusals(project: Partial<ProjectTable>): Refusal[] {
  const extras = Object.entries(project["optional-dependencies"] ?? {});
  return [
    ...checkVersion(project.version),
    ...checkSummary(project.description ?? ""),
    ...checkPeople(project.authors ?? [], "authors"),
    ...checkPeople(project.maintainers ?? [], "maintainers"),
    ...(project.classifiers ?? []).flatMap(checkClassifier),
    ...checkRequirements(project.dependencies ?? [], ["dependencies"]),
    ...extras.flatMap(([extra, list]) => [
      ...checkRequirements(list, ["optional-dependencies", extra]),
    ]),
    ...checkUrls(project.urls ?? {}),
    ...checkLicense(project.license),
    ...checkCommands(project.scripts ?? {}, "scripts"),
    ...checkCommands(project["gui-scripts"] ?? {}, "gui-scripts"),
  ];
}

function* checkVersion(version: string | undefined): Iterable<Refusal> {
  if (version === undefined || requireVersion(version).local === undefined) return;
  yield {
    path: ["version"],
    text: version,
    message: `PyPI refuses the local version ${quote(version)}`,
    help: 'drop the part from `+`; from git, build a clean tag or set `local-scheme = "no-local-version"`',
    mayBeMeant: true,
  };
}

function* checkSummary(summary: string): Iterable<Refusal> {
  const length = [...summary].length;
  if (length <= LONGEST_SUMMARY) return;
  yield {
    path: ["description"],
    text: summary,
    message: `PyPI refuses a description of ${length} characters`,
    help: `keep it to ${LONGEST_SUMMARY}, and put the rest in the readme`,
  };
}

function* checkPeople(people: readonly Person[], field: string): Iterable<Refusal> {
  for (const [index, { email }] of people.entries()) {
    const fault = email && emailFault(email);
    if (!email || !fault) continue;
    const message = `PyPI refuses the email address ${quote(email)}: ${fault}`;
    yield { path: [field, index, "email"], text: email, message, help: "correct it, or remove it" };
  }
}

function checkClassifier(text: string, index: number): Refusal[] {
  if (classifiers.current.includes(text)) return [];
  const refusal = (kind: string, help: string): Refusal[] => [
    {
      path: ["classifiers", index],
      text,
      message: `PyPI refuses the ${kind} classifier ${quote(text)}`,
      help,
      mayBeMeant: kind === "private",
    },
  ];
  if (text.startsWith("Private ::")) return refusal("private", "remove it if you mean to publish");
  if (classifiers.deprecated.includes(text)) return refusal("deprecated", "remove or replace it");
  const otherwise = `remove it, unless it is newer than ${classifiers.source}`;
  return refusal("unknown", suggest(text, classifiers.current) ?? otherwise);
}

function* checkRequirements(requirements: readonly string[], path: KeyPath): Iterable<Refusal> {
  for (const [index, text] of requirements.entries()) {
    const { name, url } = parseRequirement(text);
    if (url === undefined) continue;
    yield {
      path: [...path, index],
      text: url,
      message: `PyPI refuses the URL dependency ${quote(name)}`,
      help: "depend on a released version of it instead",
      mayBeMeant: true,
    };
  }
}

function* checkUrls(urls: Readonly<Record<string, string>>): Iterable<Refusal> {
  for (const [label, url] of Object.entries(urls)) {
    const path = ["urls", label];
    if ([...label].length > LONGEST_LABEL) {
      const message = `PyPI refuses the long URL label ${quote(label)}`;
      yield { path, text: label, message, help: `keep it to ${LONGEST_LABEL} characters` };
    }
    if (!isAcceptedUrl(url)) {
      const message = `PyPI refuses the URL ${quote(url)}`;
      yield {
        path,
        text: url,
        message,
        help: "give a whole http:// or https:// address, with `%5B` and `%5D` for `[` and `]`",
      };
    }
  }
}

function* checkLicense(license: ProjectTable["license"]): Iterable<Refusal> {
  const words = typeof license === "string" ? license.toLowerCase().split(/[\s()+]+/) : [];
  for (const id of NEWER_LICENSE_IDS.filter((each) => words.includes(each.toLowerCase()))) {
    yield {
      path: ["license"],
      text: id,
      message: `PyPI refuses the licence ${quote(id)}, which is newer than its SPDX list ${PYPI_SPDX_LIST}`,
      help: `write ${quote(`LicenseRef-${id}`)} for now`,
    };
  }
}

function* checkCommands(
  commands: Readonly<Record<string, string>>,
  field: string,
): Iterable<Refusal> {
  for (const name of Object.keys(commands).filter((each) => !/^[\p{L}\p{N}_.-]+$/u.test(each))) {
    yield {
      path: [field, name],
      text: name,
      message: `PyPI refuses a wheel with the command ${quote(name)}`,
      help: "name it with letters, digits, `_`, `.` and `-`",
    };
  }
}
