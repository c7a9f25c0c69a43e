/**
 * Environment markers (PEP 508). The traps: `and` binds tighter than `or`; strings have no escapes;
 * some variables have older spellings; and a string compared with `extra` is a normalised name.
 */

import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { LIMITS, limitError } from "../limits.ts";
import { LINE_BREAK } from "./lines.ts";
import { normalizeName } from "./names.ts";

export type MarkerOperand = { readonly variable: string } | { readonly text: string };

export interface MarkerComparison {
  readonly left: MarkerOperand;
  readonly operator: string;
  readonly right: MarkerOperand;
}

/** A nested marker is one in parentheses. */
export type MarkerTerm = MarkerComparison | Marker;

/** True if all the terms of any one alternative are. */
export interface Marker {
  readonly alternatives: readonly (readonly MarkerTerm[])[];
}

const VARIABLES = [
  "python_version",
  "python_full_version",
  "os_name",
  "sys_platform",
  "platform_release",
  "platform_system",
  "platform_version",
  "platform_machine",
  "platform_python_implementation",
  "implementation_name",
  "implementation_version",
  "extra",
];

const OLD_SPELLINGS = new Map([
  ["os.name", "os_name"],
  ["sys.platform", "sys_platform"],
  ["platform.version", "platform_version"],
  ["platform.machine", "platform_machine"],
  ["platform.python_implementation", "platform_python_implementation"],
  ["python_implementation", "platform_python_implementation"],
]);

const OPERATORS = ["===", "==", "!=", "~=", "<=", ">=", "<", ">", "in"];

/** `moreVariables` are allowed beside PEP 508's, as in a lock file. */
export function parseMarker(text: string, moreVariables: readonly string[] = []): Marker {
  const parser = new MarkerParser(text, moreVariables);
  const marker = parser.marker(0);
  if (parser.token !== "") throw parser.unexpected("`and`, `or` or the end");
  return marker;
}

export function formatMarker({ alternatives }: Marker): string {
  return alternatives.map((terms) => terms.map(formatTerm).join(" and ")).join(" or ");
}

/** `marker and extra == "name"`. */
export function markerWithExtra(marker: Marker | undefined, extra: string): Marker {
  const test = { left: { variable: "extra" }, operator: "==", right: { text: extra } };
  return { alternatives: [[...(marker === undefined ? [] : asTerms(marker)), test]] };
}

/** The markers joined by `and`; `undefined` if there are none. */
export function allOfMarkers(markers: readonly Marker[]): Marker | undefined {
  return markers.length > 1 ? { alternatives: [markers.flatMap(asTerms)] } : markers[0];
}

/** Terms that `and` may join to others: an `or` gets parentheses. */
function asTerms(marker: Marker): MarkerTerm[] {
  return marker.alternatives.length === 1 ? marker.alternatives.flat() : [marker];
}

/** The extra that `marker` requires in every alternative, and what else it requires. */
export function markerWithoutExtra(marker: Marker): { extra?: string; rest?: Marker } {
  const alternatives = marker.alternatives.map((terms) => {
    const only = soleGroup([terms])?.alternatives;
    return only?.length === 1 ? only.flat() : terms;
  });
  const extra = alternatives[0]?.map(testedExtra).findLast((name) => name !== undefined);
  if (extra === undefined) return { rest: marker };
  const rest = [];
  for (const terms of alternatives) {
    const index = terms.findLastIndex((term) => testedExtra(term) === extra);
    if (index === -1) return { rest: marker };
    rest.push(terms.toSpliced(index, 1));
  }
  if (rest.some((terms) => terms.length === 0)) return { extra };
  return { extra, rest: soleGroup(rest) ?? { alternatives: rest } };
}

function testedExtra(term: MarkerTerm): string | undefined {
  if ("alternatives" in term || term.operator !== "==") return undefined;
  if (isExtra(term.left) && "text" in term.right) return term.right.text;
  return isExtra(term.right) && "text" in term.left ? term.left.text : undefined;
}

function isExtra(operand: MarkerOperand): boolean {
  return "variable" in operand && operand.variable === "extra";
}

function soleTerm(alternatives: Marker["alternatives"]): MarkerTerm | undefined {
  const [terms] = alternatives;
  return alternatives.length === 1 && terms?.length === 1 ? terms[0] : undefined;
}

/** The marker inside, if parentheses enclose the whole. */
function soleGroup(alternatives: Marker["alternatives"]): Marker | undefined {
  const term = soleTerm(alternatives);
  return term !== undefined && "alternatives" in term ? term : undefined;
}

function formatTerm(term: MarkerTerm): string {
  if ("alternatives" in term) return `(${formatMarker(term)})`;
  return `${formatOperand(term.left)} ${term.operator} ${formatOperand(term.right)}`;
}

function formatOperand(operand: MarkerOperand): string {
  if ("variable" in operand) return operand.variable;
  return operand.text.includes('"') ? `'${operand.text}'` : `"${operand.text}"`;
}

class MarkerParser {
  /** The next token: a string with its quotes, a word, an operator or one character. */
  token = "";
  readonly #text: string;
  readonly #moreVariables: readonly string[];
  readonly #tokens = /[ \t]*("[^"]*"|'[^']*'|[\w.]+|[<>=!~]+|.|$)/sy;

  constructor(text: string, moreVariables: readonly string[]) {
    this.#moreVariables = moreVariables;
    this.#text = text;
    this.#advance();
  }

  marker(depth: number): Marker {
    if (depth > LIMITS.nesting) throw limitError("the nesting of a marker", LIMITS.nesting);
    const alternatives = [];
    do {
      const terms = [];
      do terms.push(this.#term(depth));
      while (this.#accept("and"));
      alternatives.push(terms);
    } while (this.#accept("or"));
    return soleGroup(alternatives) ?? { alternatives };
  }

  unexpected(expected: string, help?: string): DynametaError {
    const found = this.token === "" ? "the end" : quote(this.token);
    return new DynametaError(`expected ${expected} in the marker, but found ${found}`, {
      help: help ?? 'write a marker like `python_version < "3.11" and os_name == "posix"`',
    });
  }

  #term(depth: number): MarkerTerm {
    if (this.#accept("(")) {
      const group = this.marker(depth + 1);
      if (!this.#accept(")")) throw this.unexpected("`)`", "close the parenthesis");
      return soleTerm(group.alternatives) ?? group;
    }
    const left = this.#operand();
    const operator = this.#operator();
    const right = this.#operand();
    const asExtra = (operand: MarkerOperand) =>
      "text" in operand ? { text: normalizeName(operand.text) } : operand;
    return isExtra(left) || isExtra(right)
      ? { left: asExtra(left), operator, right: asExtra(right) }
      : { left, operator, right };
  }

  #operand(): MarkerOperand {
    const { token } = this;
    if (/^["']./s.test(token)) {
      if (token.includes("\\") || LINE_BREAK.test(token)) {
        throw this.unexpected("plain text", "remove the backslash or control character");
      }
      this.#advance();
      return { text: token.slice(1, -1) };
    }
    const variable = OLD_SPELLINGS.get(token) ?? token;
    if (!VARIABLES.includes(variable) && !this.#moreVariables.includes(variable)) {
      throw this.unexpected("a variable or a quoted string", operandHelp(token));
    }
    this.#advance();
    return { variable };
  }

  #operator(): string {
    if (this.#accept("not")) {
      if (!this.#accept("in")) throw this.unexpected("`in` after `not`");
      return "not in";
    }
    if (!OPERATORS.includes(this.token)) {
      throw this.unexpected("a comparison", `use one of ${OPERATORS.join(", ")}, not in`);
    }
    return this.#advance();
  }

  #accept(token: string): boolean {
    if (this.token !== token) return false;
    this.#advance();
    return true;
  }

  #advance(): string {
    const passed = this.token;
    this.token = this.#tokens.exec(this.#text)?.[1] ?? "";
    return passed;
  }
}

function operandHelp(token: string): string | undefined {
  if (token === '"' || token === "'") return "close the quotes";
  if (/^[\u2018\u2019\u201c\u201d]/.test(token)) return "use straight quotes";
  if (!/^\w/.test(token)) return undefined;
  return suggest(token, VARIABLES) ?? `if it is a value, put it in quotes: ${quote(`"${token}"`)}`;
}
