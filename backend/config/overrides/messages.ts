/** `messages.*` are Python format strings, with the fields that scikit-build-core offers. */

import { type Location, located } from "../../../core/diagnostics/diagnostic.ts";
import type { KeyPath, Table } from "../../../core/files/toml.ts";
import manifest from "../../../package.json" with { type: "json" };
import {
  type FormatField,
  formatPython,
  parseFormat,
} from "../../../static-python/patterns/format.ts";
import type { Interpreter } from "../../request.ts";
import type { BuildFacts } from "./facts.ts";

const COLOURS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const STYLES = new Map([
  ["reset", 0],
  ["bold", 1],
  ["italic", 3],
  ["underline", 4],
  ["reverse", 7],
  ["normal", 22],
  ["default", 39],
  ...COLOURS.map((colour, index) => [colour, 30 + index] as const),
]);

export async function formatMessage(
  template: string,
  facts: BuildFacts,
  location: Location | undefined,
): Promise<string> {
  const fields = parseFormat(template).filter((piece) => typeof piece !== "string");
  const needsPython = fields.some(({ name }) => name === "sys" || name === "platform");
  const { NO_COLOR, FORCE_COLOR } = facts.environment;
  const hasColour = !NO_COLOR && Boolean(FORCE_COLOR || process.stderr.isTTY);
  const python = needsPython ? await facts.interpreter() : undefined;
  return located(location, () => fill(template, python, hasColour));
}

/** A slip in a message is reported at once, and not in place of the failure that it explains. */
export function checkMessages(messages: Table, locate: (path: KeyPath) => Location | undefined) {
  for (const [key, template] of Object.entries(messages)) {
    if (typeof template !== "string") continue;
    located(locate(["messages", key]), () => fill(template, undefined, false));
  }
}

function fill(template: string, python: Interpreter | undefined, hasColour: boolean): string {
  const named = fieldValues(python);
  let isStyled = false;
  const pieces = parseFormat(template).map((piece) => {
    if (typeof piece === "string") return piece;
    const codes = styleCodes(piece);
    if (codes === undefined) return formatPython(piece.text, { named });
    isStyled = hasColour;
    return hasColour ? `\x1b[${codes.join(";")}m` : "";
  });
  return pieces.join("") + (isStyled ? "\x1b[0m" : "");
}

/** `{bold.red}` chains styles, and `{bg.blue}` colours the background. */
function styleCodes({ name, path }: FormatField): number[] | undefined {
  const codes: number[] = [];
  let layer = "fg";
  for (const word of [name, ...path]) {
    const code = STYLES.get(word);
    if (word === "fg" || word === "bg") layer = word;
    else if (code === undefined) return undefined;
    else codes.push(code >= 30 && layer === "bg" ? code + 10 : code);
  }
  return codes;
}

function fieldValues(python: Interpreter | undefined): Table {
  const [major, minor, micro] = python?.version ?? [0, 0, 0];
  return {
    __version__: manifest.version,
    sys: {
      platform: python?.system ?? "",
      executable: python?.executable ?? "",
      abiflags: python?.abiFlags ?? "",
      implementation: { name: python?.implementation ?? "" },
      version_info: { major, minor, micro, 0: major, 1: minor, 2: micro },
    },
    platform: { machine: python?.machine ?? "", python_version: `${major}.${minor}.${micro}` },
  };
}
