import { DynametaError, LIMITS, limitError, quote } from "../../core/sdk.ts";
import type { PythonRegex } from "./regex.ts";
import { controlEscape } from "./regex-scanner.ts";

/** Plain text, `\g<group>`, an octal escape, a group's number, or any other escape. */
const PIECE = /([^\\]+)|\\g<([^>]*)>|\\(0[0-7]{0,2}|[0-7]{3})|\\(\d\d?)|\\(.?)/gs;

/** Python's `re.sub`, with its syntax for `replacement`. */
export function substitute(regex: PythonRegex, replacement: string, text: string): string {
  const pieces = parseReplacement(regex, replacement);
  return regex.replaceAll(text, ({ groups }) => {
    let result = "";
    for (const piece of pieces) {
      result += typeof piece === "string" ? piece : (groups[piece] ?? "");
      if (result.length > LIMITS.valueSize) {
        throw limitError("the size of a replacement", LIMITS.valueSize);
      }
    }
    return result;
  });
}

/** Text, and numbers of groups. */
function parseReplacement(regex: PythonRegex, replacement: string): (string | number)[] {
  const invalid = (cause: string) =>
    new DynametaError(`invalid replacement ${quote(replacement)}: ${cause}`, {
      help: "write a group as `\\1` or `\\g<name>`, and a backslash as `\\\\`",
    });
  return Array.from(replacement.matchAll(PIECE), ([whole, plain, name, octal, number, other]) => {
    if (plain !== undefined) return plain;
    const reference = name ?? number;
    if (reference !== undefined) {
      const group = /^\d+$/.test(reference) ? Number(reference) : regex.groupNames.get(reference);
      if (group !== undefined && group <= regex.groupCount) return group;
      throw invalid(`the pattern has no group ${quote(reference)}`);
    }
    const code = octal === undefined ? controlEscape(other ?? "") : Number.parseInt(octal, 8);
    if (code !== undefined && code <= 0o377) return String.fromCharCode(code);
    if (other === undefined || /^[A-Za-z]?$/.test(other)) {
      throw invalid(`${quote(whole)} is not a valid escape`);
    }
    return other === "\\" ? other : whole;
  });
}
