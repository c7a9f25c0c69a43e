import { dirname, join } from "node:path";
import { type BuildFlags, WHEEL_FLAGS } from "../backend/config/flags.ts";
import type { BuildRequest } from "../backend/request.ts";
import type { WheelRequest } from "../backend/wheel/plan.ts";
import { printResult } from "../core/diagnostics/console.ts";
import type { OpenedProject } from "../core/resolve/opened.ts";
import { openProject } from "../dialects/resolve.ts";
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
    const [wantsSdist, wantsWheel] = [args.has("sdist"), args.has("wheel")];
    let paths: string[];
    if (wantsSdist === wantsWheel) paths = await buildBoth(opened, request, flags);
    else paths = wantsWheel ? await buildWheels(request, flags) : [await buildSdist(request)];
    // Only now, so that a reader who has gone cannot cut the build short.
    printResult(paths.map((path) => `${path}\n`).join(""));
    return 0;
  },
} satisfies Command;

async function buildSdist(request: BuildRequest): Promise<string> {
  return (await import("../backend/sdist/build.ts")).buildSdist(request);
}

/**
 * The wheel proves that the sdist is complete. Cargo still runs in the checkout, so that its
 * `.cargo/config.toml` and `rust-toolchain.toml` count, and dependencies are not compiled anew.
 */
async function buildBoth(
  opened: OpenedProject,
  request: BuildRequest,
  flags: BuildFlags,
): Promise<string[]> {
  const { planTree } = await import("../backend/config/plan.ts");
  const { withUnpacked } = await import("../backend/archive/unpack.ts");
  const sdist = await buildSdist(request);
  const { targetDirectory } = await planTree(opened, request);
  const wheels = await withUnpacked(sdist, (path) =>
    buildWheels(
      { ...request, path, cargoDirectory: opened.root },
      { "target-dir": targetDirectory, ...flags },
    ),
  );
  return [sdist, ...wheels];
}

async function buildWheels(request: WheelRequest, flags: BuildFlags): Promise<string[]> {
  return (await import("../backend/wheel/build.ts")).buildWheels({ ...request, flags });
}
