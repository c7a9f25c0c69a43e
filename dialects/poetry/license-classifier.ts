import { type ProviderContext, quote } from "../../core/sdk.ts";

const OTHER = "Other/Proprietary License";

const CLASSIFIERS: readonly [license: RegExp, classifier: string][] = [
  [/^MIT(?: License)?$/i, "OSI Approved :: MIT License"],
  [/^Apache(?:-| License )2\.0$/i, "OSI Approved :: Apache Software License"],
  [/^BSD-[23]-Clause$/i, "OSI Approved :: BSD License"],
  [/^GPL-2\.0(?:-only)?$/i, "OSI Approved :: GNU General Public License v2 (GPLv2)"],
  [/^GPL-3\.0(?:-only)?$/i, "OSI Approved :: GNU General Public License v3 (GPLv3)"],
  [
    /^GPL-2\.0(?:-or-later|\+)$/i,
    "OSI Approved :: GNU General Public License v2 or later (GPLv2+)",
  ],
  [
    /^GPL-3\.0(?:-or-later|\+)$/i,
    "OSI Approved :: GNU General Public License v3 or later (GPLv3+)",
  ],
  [/^LGPL-3\.0(?:-only)?$/i, "OSI Approved :: GNU Lesser General Public License v3 (LGPLv3)"],
  [/^AGPL-3\.0(?:-only)?$/i, "OSI Approved :: GNU Affero General Public License v3"],
  [/^(?:ISC|MPL-2\.0|LGPL-2\.1(?:-only|-or-later)?|Unlicense)$/i, "OSI Approved"],
  // Texts that are no licence's identifier or full name.
  [/^(?:Proprietary|BSD|L?GPL(?:v\d\+?)?|Apache(?: ?2(?:\.0)?)?)$| (?:OR|AND) |\n/i, OTHER],
];

/** The classifier that Poetry adds for a licence. One in `[project]` comes before `inPoetry`. */
export async function licenseClassifier(
  inPoetry: string | undefined,
  { pyproject, readText, warn }: ProviderContext<unknown>,
): Promise<string[]> {
  // An SPDX expression replaces such classifiers.
  if (typeof pyproject.get("project", "license") === "string") return [];
  const { text, file } = pyproject.table("project", "license") ?? { text: inPoetry };
  const license = typeof file === "string" ? await readText(file) : text;
  if (typeof license !== "string" || license === "") return [];
  const classifier = CLASSIFIERS.find(([pattern]) => pattern.test(license))?.[1];
  if (classifier !== undefined) return [`License :: ${classifier}`];
  warn(`Poetry would add a classifier for the license ${quote(license)}, and we do not`, {
    help: "make `classifiers` static in `[project]`",
  });
  return [];
}
