import * as v from "valibot";
import {
  captureProgram,
  DynametaError,
  decodeText,
  defineProvider,
  lastLines,
  quote,
} from "../core/sdk.ts";
import { contentTypeOption } from "./option.ts";
import { interpretText } from "./text/by-field.ts";

export default defineProvider({
  name: "command",
  description: "A program's output, read as `file` would read it",
  options: v.strictObject({
    command: v.pipe(
      v.array(v.string(), 'expected a list of words, as in ["prog", "arg"]: there is no shell'),
      v.check(([program]) => Boolean(program), "start the list with a program"),
      v.description("The program and its arguments. It runs in the project's root, with no shell"),
    ),
    "content-type": contentTypeOption,
  }),
  uses: "code",
  async resolve(context) {
    const [program = "", ...args] = context.options.command;
    const shown = quote(context.options.command.join(" "));
    const { status, stdout, stderr } = await captureProgram(program, args, {
      cwd: context.root,
      environment: context.environment,
      help: "install it, or give its path from the project's root, as in `./tools/version.sh`",
    });
    if (status !== 0) {
      throw context.error(`${shown} failed with exit status ${status}`, {
        notes: lastLines(stderr || stdout.toString()),
        help: "run it in the project's root to see why",
      });
    }
    return interpretText(decodeOutput(stdout, shown), context);
  },
});

function decodeOutput(output: Buffer, command: string): string {
  try {
    return decodeText(output, command);
  } catch {
    throw new DynametaError(`the output of ${command} is not UTF-8 text`, {
      help: "make the program print UTF-8",
    });
  }
}
