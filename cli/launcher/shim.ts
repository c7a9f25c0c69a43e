/**
 * What the Python package starts. Standard input is a nameless file that holds the request; the
 * reply is appended to it, where nothing that a build prints can reach.
 */

import { readFileSync, writeFileSync } from "node:fs";
import type { HookCall } from "../../backend/hooks.ts";
import { runCommand } from "./command.ts";
import { loadProgram } from "./load.ts";

const CHANNEL = 0;

interface Request {
  /** Variables that would slow Node's start, and that the programs we start must still get. */
  readonly withheld: Record<string, string>;
  readonly call: HookCall | { readonly argv: string[] };
}

async function answer(call: HookCall): Promise<void> {
  const { runHook } = await loadProgram(call.hook).loadHooks();
  const result = await runHook(call);
  if (result !== undefined) writeFileSync(CHANNEL, JSON.stringify(result));
  process.exit(result === undefined ? 1 : 0);
}

const { withheld, call }: Request = JSON.parse(readFileSync(CHANNEL, "utf8"));
// Tells the shim that this Node is suitable, whatever happens next.
writeFileSync(CHANNEL, "\n");
Object.assign(process.env, withheld);
if ("argv" in call) runCommand(call.argv);
else answer(call);
