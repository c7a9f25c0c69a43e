/** The classifiers that Poetry adds to those that a project lists in `[tool.poetry]`. */

import type { ProviderContext, TomlDocument } from "../../core/sdk.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import { allows, allowsSeries, PYTHON_SERIES } from "./constraint.ts";

const PYTHON = "Programming Language :: Python";

/** The release of poetry-core that first knew each of the recent Pythons. */
const KNOWN_SINCE: Readonly<Record<string, string>> = {
  "3.10": "1.0.1",
  "3.11": "1.3",
  "3.12": "1.8",
  "3.13": "1.9.1",
  "3.14": "2.2",
  "3.15": "2.5",
};

interface Given {
  readonly classifiers: readonly string[];
  readonly python: string | undefined;
  readonly license: string | undefined;
}

/** One for each Python that is allowed, and one for the licence. */
export async function allClassifiers(
  given: Given,
  context: ProviderContext<unknown>,
): Promise<string[]> {
  const constraint = given.python ?? (await context.project("requires-python")) ?? "*";
  const pythons = allowedPythons(
    constraint === "*" ? "~2.7 || ^3.4" : constraint,
    context.pyproject,
  );
  const forLicense = await licenseClassifiers(given.license, context);
  const others = [...new Set([...given.classifiers, ...forLicense])]
    .filter((classifier) => !pythons.includes(classifier))
    .sort();
  return [
    ...others.filter((classifier) => classifier <= PYTHON),
    ...pythons,
    ...others.filter((classifier) => classifier > PYTHON),
  ];
}

function allowedPythons(constraint: string, pyproject: TomlDocument): string[] {
  const known = PYTHON_SERIES.filter((series) => {
    const release = KNOWN_SINCE[series];
    return release ? !isPinnedBelow(pyproject, "poetry-core", release) : !/^3\.[0-3]$/.test(series);
  });
  const majors = ["2", "3"].filter((major) =>
    known.some((series) => series.startsWith(major) && allowsSeries(constraint, series)),
  );
  return [...majors, ...known.filter((series) => allows(constraint, series))]
    .sort((a, b) => a.charCodeAt(0) - b.charCodeAt(0))
    .map((version) => `${PYTHON} :: ${version}`);
}

/** A licence in `[project]` comes before `inPoetry`. An SPDX expression there gets no classifier. */
async function licenseClassifiers(
  inPoetry: string | undefined,
  { pyproject, readText }: ProviderContext<unknown>,
): Promise<string[]> {
  if (typeof pyproject.get("project", "license") === "string") return [];
  const { text, file } = pyproject.table("project", "license") ?? { text: inPoetry };
  const license = typeof file === "string" ? await readText(file) : text;
  if (typeof license !== "string" || license === "") return [];
  const { poetryLicense } = await import("./license.ts");
  return [poetryLicense(license).classifier];
}
