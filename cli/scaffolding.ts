/** What `new`, `init` and `generate-ci` share. */

import type { BuildRequest } from "../backend/request.ts";
import { printDiagnostic, printMessage, printStatus } from "../core/diagnostics/console.ts";
import { DynametaError } from "../core/diagnostics/diagnostic.ts";
import { type Arguments, type Command, UsageError } from "./command.ts";

export const FROM_OPTION = {
  from: { value: "URL", help: "Where dynameta is installed from: a git URL, or its wheel" },
} as const satisfies Command["options"];

export async function originOf(args: Arguments): Promise<string | undefined> {
  const given = args.value("from");
  if (given === undefined) return undefined;
  const { parseOrigin } = await import("../backend/ci/origin.ts");
  try {
    return parseOrigin(given);
  } catch (error) {
    throw error instanceof DynametaError ? new UsageError(error.message, error.help) : error;
  }
}

/** For planning a build that is not run. */
export function plainRequest(path: string): BuildRequest {
  return {
    path,
    outputDirectory: ".",
    caller: "command",
    settings: {},
    environment: process.env,
    onWarning: printDiagnostic,
    onStatus: printStatus,
  };
}

export function printSteps(heading: string, steps: readonly string[]): void {
  if (steps.length > 0)
    printMessage(`\n${heading}\n${steps.map((step) => `  - ${step}\n`).join("")}`);
}
