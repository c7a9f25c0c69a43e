import type { ResolveOptions } from "../core/resolve/resolved.ts";
import { type Arguments, type Command, PROJECT_OPTIONS } from "./command.ts";

/** The options of the commands that read a project without building it. */
export const READING_OPTIONS = {
  ...PROJECT_OPTIONS,
  "no-exec": { help: "Run none of the project's code, and read no variable that it names" },
} as const satisfies Command["options"];

export function resolveOptions(args: Arguments): ResolveOptions {
  return { settings: args.settings(), strict: args.has("strict"), noExec: args.has("no-exec") };
}
