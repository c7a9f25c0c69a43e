import { COMPILE_FLAGS, WHEEL_FLAGS } from "../backend/config/flags.ts";
import { printResult } from "../core/diagnostics/console.ts";
import { readBuildCommand } from "./building.ts";
import { type Command, PROJECT_OPTIONS, UsageError } from "./command.ts";

const { pgo: _pgo, "generate-stubs": _stubs, ...flagsWithWheel } = COMPILE_FLAGS;
const compileFlags = Object.entries(flagsWithWheel).filter(
  ([name]) => !name.startsWith("compression"),
);

export default {
  summary: "Write the type stubs of a PyO3 module, from what its binary says",
  usage: "generate-stubs --out DIR [OPTIONS] [PATH] [-- RUSTC_FLAGS]",
  options: {
    out: { short: "o", value: "DIR", help: "Where to write them, such as your `python-source`" },
    interpreter: WHEEL_FLAGS.interpreter,
    "find-interpreter": {
      short: "f",
      help: "No effect: one Python is enough, and is found anyway",
    },
    ...PROJECT_OPTIONS,
    ...Object.fromEntries(compileFlags),
  },
  async run(args) {
    const out = args.value("out");
    if (out === undefined) throw new UsageError("say where to write the stubs, with `--out DIR`");
    const { request, flags } = readBuildCommand(args, out);
    const { writeStubs } = await import("../backend/wheel/stubs/write.ts");
    for (const file of await writeStubs({ ...request, flags })) printResult(`${file}\n`);
    return 0;
  },
} satisfies Command;
