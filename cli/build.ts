import { dirname, join } from "node:path";
import { type BuildFlags, WHEEL_FLAGS } from "../backend/config/flags.ts";
import type { BuildRequest } from "../backend/request.ts";
import { printResult } from "../core/diagnostics/console.ts";
import { openProject } from "../providers/resolve.ts";
import { readBuildCommand } from "./building.ts";
import { type Command, PROJECT_OPTIONS } from "./command.ts";

export default {
  summary: "Build an sdist, and a wheel from it",
  usage: "build [OPTIONS] [PATH] [-- RUSTC_FLAGS]",
  options: {
    sdist: { help: "Build only the sdist" },
    wheel: { help: "Build only the wheel, straight from the source tree" },
    out: { short: "o", value: "DIR", help: "Where to put them (default: dist in the project)" },
    ...PROJECT_OPTIONS,
    ...WHEEL_FLAGS,
  },
  async run(args) {
    const { request: given, flags } = readBuildCommand(args, args.value("out") ?? ".");
    const opened = openProject(given.path);
    const request = args.has("out")
      ? given
      : { ...given, outputDirectory: join(dirname(opened.pyproject.file), "dist") };
    if (args.has("wheel") && !args.has("sdist")) return buildWheels(request, flags);

    const sdist = await (await import("../backend/sdist/build.ts")).buildSdist(request);
    printResult(`${sdist}\n`);
    if (args.has("sdist") && !args.has("wheel")) return;
    // The wheel proves that the sdist is complete, but need not compile its dependencies anew.
    const { planBuild } = await import("../backend/config/plan.ts");
    const { targetDirectory } = (await planBuild(opened, request, { state: "sdist" })).sources;
    const { withUnpacked } = await import("../backend/archive/unpack.ts");
    return withUnpacked(sdist, (path) =>
      buildWheels({ ...request, path }, { "target-dir": targetDirectory, ...flags }),
    );
  },
} satisfies Command;

/** One wheel for each `-i`. An abi3 wheel serves several, and is named once. */
async function buildWheels(request: BuildRequest, flags: BuildFlags): Promise<undefined> {
  const { buildWheel } = await import("../backend/wheel/build.ts");
  const built = new Set<string>();
  for (const name of flags.interpreter ?? [undefined]) {
    const own = name === undefined ? flags : { ...flags, interpreter: [name] };
    const wheel = await buildWheel({ ...request, flags: own });
    if (!built.has(wheel)) printResult(`${wheel}\n`);
    built.add(wheel);
  }
}
