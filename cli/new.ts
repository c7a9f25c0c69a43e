import { TEMPLATE_BINDINGS } from "../backend/scaffold/templates.ts";
import { printStatus } from "../core/diagnostics/console.ts";
import { quote } from "../core/diagnostics/diagnostic.ts";
import { type Command, UsageError } from "./command.ts";
import { FROM_OPTION, originOf, plainRequest, printSteps } from "./scaffolding.ts";

export default {
  summary: "Start a project, with its version from git and a release workflow",
  usage: "new [OPTIONS] NAME",
  options: {
    bindings: { short: "b", value: "KIND", help: "pyo3 (the default), cffi, uniffi or bin" },
    mixed: { help: "Put a Python package around the Rust code" },
    name: { value: "NAME", help: "The project's name, if it is not the directory's" },
    ...FROM_OPTION,
  },
  async run(args) {
    if (args.positionals.length === 0) throw new UsageError("name the project");
    const given = args.value("bindings") ?? "pyo3";
    const bindings = TEMPLATE_BINDINGS.find((each) => each === given);
    if (bindings === undefined) {
      const help = `it takes ${TEMPLATE_BINDINGS.join(", ")}`;
      throw new UsageError(`${quote(given)} is not a value for \`--bindings\``, help);
    }
    const { createProject } = await import("../backend/scaffold/new.ts");
    const toDo = await createProject(plainRequest(args.path()), {
      name: args.value("name"),
      bindings,
      isMixed: args.has("mixed"),
      origin: await originOf(args),
    });
    printStatus("Created", args.path());
    printSteps("Left to do:", toDo);
    return 0;
  },
} satisfies Command;
