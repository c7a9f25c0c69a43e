/**
 * Licence expressions (PEP 639). The traps: any letter case is accepted, and the canonical one is
 * written; `LicenseRef-` is allowed but `DocumentRef-` is not; deprecated identifiers stay valid.
 */

import deprecatedExceptionIds from "spdx-exceptions/deprecated.json" with { type: "json" };
import exceptionIds from "spdx-exceptions/index.json" with { type: "json" };
import deprecatedIds from "spdx-license-ids/deprecated.json" with { type: "json" };
import currentIds from "spdx-license-ids/index.json" with { type: "json" };
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { checkLineLength } from "./lines.ts";

/** In SPDX's list 3.27, but newer than the last release of `spdx-exceptions`. */
const RECENT_EXCEPTION_IDS = [
  "Asterisk-linking-protocols-exception",
  "CGAL-linking-exception",
  "Digia-Qt-LGPL-exception-1.1",
  "erlang-otp-linking-exception",
  "GPL-3.0-389-ds-base-exception",
  "harbour-exception",
  "Independent-modules-exception",
  "mxml-exception",
  "PCRE2-exception",
  "polyparse-exception",
  "romic-exception",
  "RRDtool-FLOSS-exception-2.0",
];

const SYNTAX_HELP = "write an SPDX expression, such as `MIT` or `MIT OR Apache-2.0`";

export function normalizeLicenseExpression(text: string): string {
  checkLineLength(text, "a license expression");
  const invalid = (cause: string, help = SYNTAX_HELP) =>
    new DynametaError(`invalid license expression ${quote(text)}: ${cause}`, { help });
  const tokens: string[] = [];
  let depth = 0;
  /** What the last token was; the start is like an operator. */
  let last: "operator" | "license" | "with" | "operand" = "operator";
  for (const [token] of text.matchAll(/[()]|[^\s()]+/g)) {
    const word = token.toUpperCase();
    const isComplete: boolean = last === "license" || last === "operand";
    if (/^(?:AND|OR|WITH|[()])$/.test(word)) {
      const fits = word === "WITH" ? last === "license" : isComplete;
      depth += Number(word === "(") - Number(word === ")");
      if (depth < 0 || !(word === "(" ? last === "operator" : fits)) {
        throw invalid(`${quote(token)} is misplaced`);
      }
      tokens.push(word);
      if (word === "WITH") last = "with";
      else last = word === ")" ? "operand" : "operator";
      continue;
    }
    if (isComplete) throw invalid(`\`AND\`, \`OR\` or \`WITH\` must come before ${quote(token)}`);
    const isException: boolean = last === "with";
    const id = isException ? exceptionId(token) : licenseId(token);
    if (id === undefined) {
      const kind = isException ? "exception" : "license";
      throw invalid(`${quote(token)} is not an SPDX ${kind}`, unknownIdHelp(token, isException));
    }
    tokens.push(id);
    last = isException ? "operand" : "license";
  }
  if (depth > 0 || last === "operator" || last === "with") throw invalid("it is incomplete");
  return tokens.join(" ").replaceAll("( ", "(").replaceAll(" )", ")");
}

function licenseId(token: string): string | undefined {
  const custom = /^LicenseRef-([A-Za-z0-9.-]+)$/i.exec(token)?.[1];
  if (custom !== undefined) return `LicenseRef-${custom}`;
  const orLater = token.endsWith("+") ? "+" : "";
  const id = findId(orLater ? token.slice(0, -1) : token, currentIds, deprecatedIds);
  return id && id + orLater;
}

function exceptionId(token: string): string | undefined {
  return findId(token, exceptionIds, [...RECENT_EXCEPTION_IDS, ...deprecatedExceptionIds]);
}

function findId(token: string, usual: string[], others: string[]): string | undefined {
  const lower = token.toLowerCase();
  const isSame = (id: string) => id.length === token.length && id.toLowerCase() === lower;
  return usual.find(isSame) ?? others.find(isSame);
}

function unknownIdHelp(token: string, isException: boolean): string {
  if (token.includes("/")) return `did you mean ${quote(token.replaceAll("/", " OR "))}?`;
  return (
    suggest(token, isException ? exceptionIds : currentIds) ??
    "use an identifier from https://spdx.org/licenses/, or `LicenseRef-` and a name of your own"
  );
}
