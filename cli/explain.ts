import type { OverrideMatch } from "../backend/config/overrides/match.ts";
import { surveyForExport } from "../backend/inspect/path.ts";
import { distinct } from "../core/diagnostics/collect.ts";
import { printDiagnostic, printResult, resultPainter } from "../core/diagnostics/console.ts";
import { formatLocation } from "../core/diagnostics/render.ts";
import { type Paint, printable } from "../core/diagnostics/style.ts";
import { formatPerson } from "../core/formats/core-metadata.ts";
import type { Field, Person, Readme } from "../core/project/fields.ts";
import type { FieldValue } from "../core/project/validate.ts";
import type { Contribution } from "../core/resolve/contributions.ts";
import type { Provenance } from "../core/resolve/resolved.ts";
import { reviewBuildSettings } from "./build-settings.ts";
import type { Command } from "./command.ts";
import { openAsBuildWould, READING_OPTIONS, resolveOptions } from "./reading.ts";

const LABEL_WIDTH = 11;

export default {
  summary: "Show each field's value, where it came from, and what was passed over",
  usage: "explain [OPTIONS] [PATH]",
  options: READING_OPTIONS,
  async run(args) {
    const options = { ...resolveOptions(args), onWarning: printDiagnostic };
    const opened = await openAsBuildWould(args.path(), options);
    const survey = await surveyForExport(opened, options);
    const paint = resultPainter();
    const blocks = [...survey.fields].flatMap(([field, { contributions }]) =>
      contributions.filter(isWorthShowing).map((each) => explainContribution(field, each, paint)),
    );
    const { overrides, problems } = await reviewBuildSettings(opened, args);
    blocks.push(...overrides.map((override) => explainOverride(override, paint)));
    printResult(blocks.join("\n"));
    const diagnostics = distinct([...survey.errors, ...problems]);
    diagnostics.forEach(printDiagnostic);
    return diagnostics.some(({ severity }) => severity === "error") ? 1 : 0;
  },
} satisfies Command;

function isWorthShowing({ value, provenance }: Contribution): boolean {
  return !["default", "backend"].includes(provenance.source) || Object.keys(value ?? {}).length > 0;
}

function rowWriter(paint: Paint): (label: string, text: string) => string {
  return (label, text) => `  ${paint("blue", label.padStart(LABEL_WIDTH))} ${printable(text)}\n`;
}

function explainOverride({ location, matched, reasons }: OverrideMatch, paint: Paint): string {
  const row = rowWriter(paint);
  const verdict = matched ? "matched" : "not matched";
  const rows = reasons.map((reason, index) => row(index === 0 ? verdict : "", reason));
  return `${paint("green", "override")} (${formatLocation(location)})\n${rows.join("")}`;
}

function explainContribution(
  field: Field,
  { value, perWheel, provenance }: Contribution,
  paint: Paint,
): string {
  const row = rowWriter(paint);
  const { key, origin, files, passedOver } = provenance;
  const values = describeValue(field, key === undefined ? value : Object.values(value ?? {})[0]);
  const read = [
    ...(origin ? [origin] : []),
    ...files.filter((file) => file !== origin?.file).map((file) => ({ file })),
  ];
  return [
    `${paint("green", printable(key === undefined ? field : `${field}.${key}`))}\n`,
    ...(values.length === 0 ? ["(empty)"] : values).map((line, index) =>
      row(index === 0 ? "value" : "", line),
    ),
    row("from", describeSource(provenance)),
    ...(read.length === 0
      ? []
      : [row("read", read.map((each) => formatLocation(each)).join(", "))]),
    ...passedOver.map(({ source, location, reason }) =>
      row("passed over", `${source} (${formatLocation(location)}): ${reason}`),
    ),
    ...(perWheel ? [row("note", "may differ from wheel to wheel")] : []),
  ].join("");
}

function describeSource({ source, location }: Provenance): string {
  if (source === "default") return "the usual names of licence files";
  if (source === "backend") return "the project's build backend (--ask-backend)";
  if (source === "none") return "no source";
  return location === undefined ? source : `${source} (${formatLocation(location)})`;
}

function describeValue(field: Field, value: FieldValue): string[] {
  if (value === undefined) return [];
  if (typeof value === "string") return [value];
  if (field === "authors" || field === "maintainers") return (value as Person[]).map(formatPerson);
  if (field === "readme") {
    const readme = value as Readme;
    return [`${readme["content-type"]}, ${excerpt(readme.text)}`];
  }
  if (field === "license") return [excerpt((value as { text: string }).text)];
  if (Array.isArray(value)) return value.map(String);
  return Object.entries(value).flatMap(([key, entry]) => {
    const lines = describeValue(field, entry as FieldValue);
    return (lines.length === 0 ? ["(empty)"] : lines).map((line) => `${key}: ${line}`);
  });
}

function excerpt(text: string): string {
  const lines = text.trim().split("\n");
  const first = (lines[0] ?? "").slice(0, 60);
  return lines.length === 1 && first === lines[0]
    ? `"${first}"`
    : `${lines.length} lines: "${first}"...`;
}
