/** Against the standard, Poetry changes some static fields of `[project]`, and fills others. */

import {
  type Field,
  isTable,
  type KeyPath,
  type Rule,
  type Table,
  type TomlDocument,
} from "../../core/sdk.ts";
import { replacingRule } from "../shared/computed-source.ts";
import { dynamicFields, type ToolContext } from "../shared/tool.ts";
import { licenseText } from "./metadata.ts";

/** A rule for a key of `[tool.poetry]`. */
export interface TableRule extends Rule {
  readonly path: KeyPath;
}

const URL_LABELS = ["Homepage", "Repository", "Documentation"];

/** `rules` as Poetry applies them beside a `[project]` table. It pays no heed to `dynamic`. */
export function besideProjectTable(rules: readonly TableRule[], context: ToolContext): Rule[] {
  const { pyproject } = context;
  const dynamic = dynamicFields({ pyproject });
  const adapted = rules.flatMap((rule): Rule[] => {
    const { field } = rule;
    const isUsed = isTakenFromTable(field, pyproject, dynamic);
    if (dynamic.includes(field)) return [isUsed ? rule : { field, sources: [], optional: true }];
    if (field === "version") return [{ ...rule, undeclared: true }];
    const isGiven = isGivenInTable(rule, pyproject);
    if (!isUsed || !(isGiven || field === "classifiers")) return [];
    if (isGiven) {
      context.warn(`Poetry uses \`[${rule.path.join(".")}]\`, though \`${field}\` is not dynamic`, {
        location: pyproject.locate(...rule.path),
        notes: ["tools that trust `[project]` will not see it"],
        help: "move it to `[project]`, or list the field in `project.dynamic`",
      });
    }
    return [{ ...rule, replacesStatic: true }];
  });
  return [...adapted, ...changedStaticFields(pyproject)];
}

function isTakenFromTable(field: Field, pyproject: TomlDocument, dynamic: Field[]): boolean {
  const isEmpty = (key: Field) => Object.keys(pyproject.get("project", key) ?? {}).length === 0;
  if (!isEmpty(field)) return false;
  if (field === "optional-dependencies") return isEmpty("dependencies");
  if (field !== "dependencies") return true;
  const inExtras = Object.values(pyproject.table("project", "optional-dependencies") ?? {}).flat();
  return (
    inExtras.length === 0 || dynamic.includes(field) || dynamic.includes("optional-dependencies")
  );
}

function isGivenInTable({ field, path }: TableRule, pyproject: TomlDocument): boolean {
  const keys = Object.keys(pyproject.get(...path) ?? {});
  return keys.some((key) => field !== "dependencies" || key !== "python");
}

/** Only values of the right shape are changed, so that the core still reports any other. */
function changedStaticFields(pyproject: TomlDocument): Rule[] {
  const rules: Rule[] = [];
  const change = (field: Field, resolve: () => unknown): void => {
    rules.push(replacingRule(field, "poetry", pyproject.locate("project", field), resolve));
  };
  const dynamic = dynamicFields({ pyproject });
  const written = (field: Field) =>
    dynamic.includes(field) ? undefined : pyproject.get("project", field);
  for (const field of ["authors", "maintainers"] as const) {
    const people = written(field);
    if (Array.isArray(people) && people.length > 1) change(field, () => people.slice(0, 1));
  }
  const urls = written("urls");
  if (isTable(urls) && Object.keys(urls).some((label) => labelOf(label) !== label)) {
    change("urls", () => relabelled(urls));
  }
  const license = written("license");
  const text = isTable(license) ? license.text : undefined;
  if (typeof text === "string" && text !== "") change("license", () => licenseText(text));
  return rules;
}

function labelOf(label: string): string {
  return URL_LABELS.find((usual) => usual.toLowerCase() === label.toLowerCase()) ?? label;
}

function relabelled(urls: Table): Table {
  return Object.fromEntries(Object.entries(urls).map(([label, url]) => [labelOf(label), url]));
}
