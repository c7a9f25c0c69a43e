import { resolve } from "node:path";
import { printResult, printStatus } from "../core/diagnostics/console.ts";
import { quote } from "../core/diagnostics/diagnostic.ts";
import { Arguments, type Command, UsageError } from "./command.ts";
import { FROM_OPTION, originOf, plainRequest } from "./scaffolding.ts";

export default {
  summary: "Print a workflow that builds, tests and publishes a release",
  usage: "generate-ci github [OPTIONS] [PATH]",
  options: {
    ...FROM_OPTION,
    output: { short: "o", value: "FILE", help: "Write it to FILE" },
  },
  async run(args) {
    const [service, ...rest] = args.positionals;
    if (service !== "github") {
      const fault =
        service === undefined ? "name a CI service" : `unknown CI service ${quote(service)}`;
      throw new UsageError(fault, "the only one is `github`");
    }
    const request = plainRequest(new Arguments(rest, new Map()).path());
    const { planRelease } = await import("../backend/ci/release.ts");
    const { githubWorkflow } = await import("../backend/ci/github.ts");
    const workflow = githubWorkflow(await planRelease(request, await originOf(args)));
    const output = args.value("output") ?? "-";
    if (output === "-") {
      printResult(workflow);
      return 0;
    }
    const changes = new (await import("../backend/edit/changes.ts")).Changes();
    changes.write(resolve(output), workflow);
    await changes.apply();
    printStatus("Wrote", output);
    return 0;
  },
} satisfies Command;
