import {
  ClosedOutput,
  printDiagnostic,
  printFailure,
  printMessage,
  printResult,
  resultPainter,
} from "../core/diagnostics/console.ts";
import { suggest } from "../core/diagnostics/suggest.ts";
import { type Command, UsageError } from "./command.ts";
import { parseArguments } from "./parse.ts";

const COMMANDS = new Map<string, () => Promise<{ default: Command }>>([
  ["new", () => import("./new.ts")],
  ["init", () => import("./init.ts")],
  ["metadata", () => import("./metadata.ts")],
  ["explain", () => import("./explain.ts")],
  ["check", () => import("./check.ts")],
  ["build", () => import("./build.ts")],
  ["develop", () => import("./develop.ts")],
  ["freeze", () => import("./freeze.ts")],
  ["generate-stubs", () => import("./generate-stubs.ts")],
  ["generate-ci", () => import("./generate-ci.ts")],
  ["make-optional", () => import("./make-optional.ts")],
  ["providers", () => import("./providers.ts")],
]);

const HELP_OPTION = { help: { short: "h", help: "Print help" } };

/** Returns the exit status: 0, 1 for a fault in the project or the build, 2 for wrong usage. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    return (await dispatch(argv)) ?? 0;
  } catch (error) {
    if (error instanceof UsageError) {
      const command = COMMANDS.has(argv[0] ?? "") ? `${argv[0]} ` : "";
      const help = error.help ?? `see \`dynameta ${command}--help\``;
      printDiagnostic({ severity: "error", message: error.message, help });
      return 2;
    }
    if (!(error instanceof ClosedOutput)) printFailure(error);
    return 1;
  }
}

async function dispatch([name, ...rest]: readonly string[]): Promise<number | undefined> {
  if (name === undefined) {
    printMessage(await overview());
    return 2;
  }
  if (name === "help" && rest[0] !== undefined) return dispatch([rest[0], "--help"]);
  if (name === "--help" || name === "-h" || name === "help") {
    printResult(await overview());
    return 0;
  }
  if (name === "--version" || name === "-V") {
    const { default: manifest } = await import("../package.json", { with: { type: "json" } });
    printResult(`dynameta ${manifest.version}\n`);
    return 0;
  }
  const load = COMMANDS.get(name);
  if (load === undefined) {
    const kind = name.startsWith("-") ? "option" : "command";
    throw new UsageError(`unknown ${kind} \`${name}\``, suggest(name, COMMANDS.keys()));
  }
  const command = (await load()).default;
  const options = { ...command.options, ...HELP_OPTION };
  const args = parseArguments(rest, options);
  if (!args.has("help")) return command.run(args);
  const { commandHelp } = await import("./help.ts");
  printResult(commandHelp(command, options, resultPainter()));
  return 0;
}

async function overview(): Promise<string> {
  const commands = new Map<string, Command>();
  for (const [name, load] of COMMANDS) commands.set(name, (await load()).default);
  return (await import("./help.ts")).overview(commands, resultPainter());
}
