/** Against the standard, setuptools publishes some arguments of `setup()` beside a static field. */

import { type Field, isTable, quote, type Rule } from "../../core/sdk.ts";
import { separatePeople } from "../../providers/text/people.ts";
import { replacingRule } from "../shared/computed-source.ts";
import { dynamicFields, type ToolContext } from "../shared/tool.ts";
import { summary, urls } from "./fields.ts";
import { type Given, setuptoolsProject } from "./project.ts";

/** These go into other headers than the field does, so the field does not replace them. */
const LEFTOVERS: readonly (readonly [field: Field, keywords: readonly string[]])[] = [
  ["urls", ["url", "download_url"]],
  ["authors", ["author", "author_email"]],
  ["maintainers", ["maintainer", "maintainer_email"]],
];

export async function leftoverRules(context: ToolContext): Promise<Rule[]> {
  const { pyproject } = context;
  if (!context.hasProjectTable) return [];
  const dynamic = dynamicFields({ pyproject });
  const rules: Rule[] = [];
  for (const [field, keywords] of LEFTOVERS.filter(([each]) => !dynamic.includes(each))) {
    const written = pyproject.get("project", field);
    const found: (Given | undefined)[] = [];
    for (const keyword of keywords) found.push(await leftover(context, keyword, field));
    const location = found.find((each) => each !== undefined)?.location;
    if (location === undefined) continue;
    const [first, second] = found.map((each) => each && String(each.value));
    const value =
      field === "urls"
        ? urls([first, second, written])
        : [...[written ?? []].flat(), ...separatePeople(first ?? "", second ?? "")];
    rules.push(replacingRule(field, "setuptools", location, () => value));
  }
  const description = pyproject.get("project", "description");
  if (typeof description === "string" && description.trim().includes("\n")) {
    const location = pyproject.locate("project", "description");
    rules.push(
      replacingRule("description", "setuptools", location, (inner) => summary(description, inner)),
    );
  }
  return rules;
}

/** The argument, if it adds to the field. One that is not plain text only draws a warning. */
async function leftover(
  context: ToolContext,
  keyword: string,
  field: Field,
): Promise<Given | undefined> {
  const written = context.pyproject.get("project", field) ?? [];
  if (isOverwritten(keyword, written)) return undefined;
  const given = await setuptoolsProject(context).metadataArgument(keyword);
  if (!given?.value) return undefined;
  if (typeof given.value === "string" && !/%|^(attr|file):/.test(given.value)) return given;
  context.warn(`setuptools would publish ${quote(keyword)} beside \`[project]\`, and we do not`, {
    location: given.location,
    help: `move it into \`project.${field}\`, or remove it`,
  });
  return undefined;
}

/** A person with an address goes into `Author-email`, and any other into `Author`. */
function isOverwritten(keyword: string, people: unknown): boolean {
  const hasEmail = (person: unknown) => isTable(person) && person.email !== undefined;
  return Array.isArray(people) && people.some((p) => hasEmail(p) === keyword.endsWith("_email"));
}
