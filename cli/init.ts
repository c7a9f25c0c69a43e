import { printResult, printStatus } from "../core/diagnostics/console.ts";
import { relativePosix } from "../core/files/paths.ts";
import { type Command, UsageError } from "./command.ts";
import { FROM_OPTION, originOf, plainRequest, printSteps } from "./scaffolding.ts";

export default {
  summary: "Switch a maturin or setuptools-rust project, or package a crate",
  usage: "init [OPTIONS] [PATH]",
  options: {
    diff: { help: "Show the changes, and write nothing" },
    "run-setup": { help: "Run setup.py once, and write down what it computes" },
    interpreter: { short: "i", value: "PYTHON", help: "The Python that runs setup.py" },
    ...FROM_OPTION,
  },
  async run(args) {
    if (args.has("interpreter") && !args.has("run-setup")) {
      throw new UsageError("`--interpreter` is only for `--run-setup`");
    }
    const { planInit } = await import("../backend/scaffold/init.ts");
    const { root, changes, mended, faults, toDo } = await planInit(plainRequest(args.path()), {
      origin: await originOf(args),
      runSetup: args.has("run-setup") ? { python: args.value("interpreter") } : undefined,
    });
    const changed = changes.list();
    if (args.has("diff")) printResult(await changes.diff(root));
    else {
      await changes.apply();
      for (const { file } of changed) printStatus("Wrote", relativePosix(root, file));
    }
    if (changed.length === 0) printStatus("Unchanged", "pyproject.toml");
    printSteps("Mended:", mended);
    printSteps("The project will not build until these are mended:", faults);
    printSteps("Left to do:", toDo);
    return 0;
  },
} satisfies Command;
