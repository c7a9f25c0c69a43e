/**
 * Version specifiers (PEP 440). The traps: `.*` and local parts go with `==` and `!=` only; `~=`
 * needs two numbers; `<2` excludes `2rc1`, and `>2` excludes `2.post1` and `2+local`.
 */

import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { checkLineLength } from "./lines.ts";
import { compareVersions, parseVersion, requireVersion, type Version } from "./version.ts";

const OPERATORS = ["===", "==", "!=", "~=", "<=", ">=", "<", ">"] as const;

export interface Specifier {
  readonly operator: (typeof OPERATORS)[number];
  /** As written, with any `.*`. */
  readonly version: string;
}

/** What people write, from habit or from other ecosystems, and what they mean. */
const MISTAKEN_OPERATORS = new Map([
  ["", "=="],
  ["=", "=="],
  ["=>", ">="],
  ["=<", "<="],
  ["=!", "!="],
  ["<>", "!="],
  ["!==", "!="],
  ["=~", "~="],
  ["~>", "~="],
  ["~", "~="],
  ["^", ">="],
]);

/** Empty items between commas are skipped, as installers do. */
export function parseSpecifiers(text: string): Specifier[] {
  checkLineLength(text, "a list of specifiers");
  return text
    .split(",")
    .map((item) => item.trim())
    .filter((item) => item !== "")
    .map(parseSpecifier);
}

export function formatSpecifiers(specifiers: readonly Specifier[]): string {
  return specifiers.map(({ operator, version }) => operator + version).join(",");
}

/** Without spaces, in the order given. */
export function normalizeSpecifiers(text: string): string {
  return formatSpecifiers(parseSpecifiers(text));
}

/** Pre-releases count like any other version. Throws if either argument is invalid. */
export function satisfies(version: string, specifiers: string): boolean {
  const candidate = requireVersion(version);
  return parseSpecifiers(specifiers).every((specifier) =>
    specifier.operator === "==="
      ? specifier.version.toLowerCase() === version.toLowerCase()
      : allows(specifier, candidate),
  );
}

function parseSpecifier(text: string): Specifier {
  const operator = OPERATORS.find((candidate) => text.startsWith(candidate));
  const version = text.slice(operator?.length).trim();
  // After `===`, any printable ASCII will do, but for the `)` or `;` that would end a requirement.
  if (operator === "===" && /^[!-(*-:<-~]+$/.test(version)) return { operator, version };
  if (operator === undefined || /^[<>=!~^]/.test(version)) throw badOperator(text);
  const help = versionFault(operator, version);
  if (help !== undefined) throw invalid(text, help);
  return { operator, version };
}

/** What to do about `version`, if it cannot follow `operator`. */
function versionFault(operator: string, version: string): string | undefined {
  if (version === "") return `add a version after \`${operator}\``;
  if (/\s[<>=!~]/.test(version)) return "separate the specifiers with commas";
  const isPrefix = version.endsWith(".*");
  const exact = isPrefix ? version.slice(0, -2) : version;
  const parsed = /\s/.test(exact) ? undefined : parseVersion(exact);
  if (parsed === undefined) {
    return `${quote(version)} is not a version; write one such as \`1.4\` or \`2.0rc1\``;
  }
  const isEquality = operator === "==" || operator === "!=";
  if (isPrefix && !isEquality) {
    return `\`.*\` goes with \`==\` and \`!=\` only; write ${quote(operator + exact)}`;
  }
  if (isPrefix && (parsed.pre ?? parsed.post ?? parsed.dev ?? parsed.local) !== undefined) {
    return "`.*` can follow release numbers only, as in `==1.4.*`";
  }
  if (parsed.local !== undefined && !isEquality) {
    return "a local version (after `+`) goes with `==` and `!=` only";
  }
  if (operator === "~=" && parsed.release.length < 2) {
    return `\`~=\` needs two numbers or more, as in \`~=${parsed.release[0]}.0\``;
  }
  return undefined;
}

function badOperator(text: string): DynametaError {
  const written = /^[<>=!~^\s]*/.exec(text)?.[0] ?? "";
  const version = text.slice(written.length);
  const symbols = written.replace(/\s/g, "");
  const meant = MISTAKEN_OPERATORS.get(symbols) ?? OPERATORS.find((known) => known === symbols);
  if (meant === undefined || !/^v?\d/.test(version)) {
    return invalid(text, `start it with one of ${OPERATORS.join(" ")}, as in \`>=1.4\``);
  }
  const alternative = symbols === "" ? ` or ${quote(`>=${version}`)}` : "";
  return invalid(text, `did you mean ${quote(meant + version)}${alternative}?`);
}

function invalid(text: string, help: string): DynametaError {
  return new DynametaError(`${quote(text)} is not a valid version specifier`, { help });
}

function allows({ operator, version }: Specifier, candidate: Version): boolean {
  if (version.endsWith(".*")) {
    return startsWith(candidate, requireVersion(version.slice(0, -2))) === (operator === "==");
  }
  const bound = requireVersion(version);
  const compared = bound.local === undefined ? { ...candidate, local: undefined } : candidate;
  const order = compareVersions(compared, bound);
  switch (operator) {
    case "<=":
      return order <= 0;
    case ">=":
      return order >= 0;
    case "~=":
      return order >= 0 && startsWith(candidate, { ...bound, release: bound.release.slice(0, -1) });
    case "<": {
      const isFinal = bound.pre === undefined && bound.dev === undefined;
      return compareVersions(compared, isFinal ? { ...bound, dev: 0n } : bound) < 0;
    }
    case ">": {
      const base = { ...compared, post: undefined, dev: undefined };
      return order > 0 && !(compared.post !== undefined && compareVersions(base, bound) === 0);
    }
    default:
      return (order === 0) === (operator === "==");
  }
}

function startsWith(version: Version, prefix: Version): boolean {
  return (
    version.epoch === prefix.epoch &&
    prefix.release.every((number, index) => number === (version.release[index] ?? 0n))
  );
}
