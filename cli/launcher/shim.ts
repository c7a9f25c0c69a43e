/**
 * What the Python package starts. Standard input is a nameless file that holds the request; the
 * reply is appended to it, where nothing that a build prints can reach.
 */

import { readFileSync, writeFileSync } from "node:fs";
import type { HookCall } from "../../backend/hooks.ts";
import { loadEntry } from "./chunks.ts";

const CHANNEL = 0;

interface Request {
  /** Variables that would slow Node's start, and that the programs we start must still get. */
  readonly withheld: Record<string, string>;
  readonly call: HookCall | { readonly argv: string[] };
}

async function serve({ call }: Request): Promise<number> {
  if ("argv" in call) return loadEntry<typeof import("../main.ts")>("main.js").main(call.argv);
  const { runHook } = loadEntry<typeof import("../../backend/hooks.ts")>("hooks.js");
  return runHook(call, (result) => writeFileSync(CHANNEL, JSON.stringify(result)));
}

const request: Request = JSON.parse(readFileSync(CHANNEL, "utf8"));
// Tells the shim that this Node is suitable, whatever happens next.
writeFileSync(CHANNEL, "\n");
Object.assign(process.env, request.withheld);
serve(request).then((status) => {
  process.exitCode = status;
});
