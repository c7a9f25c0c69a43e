import { dirname, join } from "node:path";
import { WHEEL_FLAGS } from "../backend/config/flags.ts";
import { openForBuild } from "../backend/tree/open.ts";
import type { WheelRequest } from "../backend/wheel/plan.ts";
import { printFailure, printMessage, printResult } from "../core/diagnostics/console.ts";
import type { OpenedProject } from "../core/resolve/opened.ts";
import { readBuildCommand } from "./building.ts";
import { type Arguments, type Command, PROJECT_OPTIONS, UsageError } from "./command.ts";

/** Builds wheels from the tree at `request.path`, prints `paths` and theirs, and gives the status. */
type WheelStep = (request: WheelRequest, paths: readonly string[]) => Promise<number>;

export default {
  summary: "Build an sdist, and a wheel from it",
  usage: "build [OPTIONS] [PATH] [-- RUSTC_FLAGS]",
  options: {
    sdist: { help: "Build only the sdist" },
    wheel: { help: "Build only the wheel, straight from the tree" },
    matrix: { help: "Build a wheel for all that [tool.dynameta.matrix] lists" },
    vendor: { help: "Put the crates that the build needs into the sdist" },
    out: { short: "o", value: "DIR", help: "Where to put them (default: dist in the project)" },
    ...PROJECT_OPTIONS,
    ...WHEEL_FLAGS,
  },
  async run(args) {
    const [wantsSdist, wantsWheel] = [args.has("sdist"), args.has("wheel")];
    const only = wantsSdist === wantsWheel ? undefined : wantsSdist ? "sdist" : "wheel";
    const idle = only && { sdist: "matrix", wheel: "vendor" }[only];
    if (idle !== undefined && args.has(idle)) {
      throw new UsageError(`\`--${idle}\` has no effect with \`--${only}\``, "leave one out");
    }
    const { opened, request } = await readRequest(args);
    const buildWheels = args.has("matrix") ? matrixStep : plainStep;
    if (only === "wheel") return buildWheels(request, []);
    const { buildSdistOf } = await import("../backend/sdist/build.ts");
    const sdist = await buildSdistOf(opened, request, request.flags);
    if (only === "sdist") return printPaths([sdist.path]);
    const { withSdistRequest } = await import("../backend/wheel/from-sdist.ts");
    return withSdistRequest(sdist, request, (inSdist) => buildWheels(inSdist, [sdist.path]));
  },
} satisfies Command;

async function readRequest(
  args: Arguments,
): Promise<{ opened: OpenedProject; request: WheelRequest }> {
  const { request: given, flags } = readBuildCommand(args, args.value("out") ?? ".");
  const opened = openForBuild(given.path);
  const request = {
    ...given,
    ...(!args.has("out") && { outputDirectory: join(dirname(opened.pyproject.file), "dist") }),
    settings: { ...given.settings, ...(args.has("vendor") && { vendor: "true" }) },
    flags,
  };
  if (!args.has("matrix")) return { opened, request };
  const { withMatrix } = await import("../backend/wheel/matrix.ts");
  return { opened, request: await withMatrix(opened, request) };
}

const plainStep: WheelStep = async (request, paths) => {
  const { buildWheels } = await import("../backend/wheel/several.ts");
  return printPaths([...paths, ...(await buildWheels(request))]);
};

const matrixStep: WheelStep = async (request, paths) => {
  const { buildMatrix } = await import("../backend/wheel/matrix.ts");
  const { matrixTable } = await import("./matrix-table.ts");
  const rows = await buildMatrix(request, printFailure);
  const wheels = rows.flatMap(({ outcome }) => (typeof outcome === "string" ? outcome : []));
  printPaths([...paths, ...new Set(wheels)]);
  printMessage(matrixTable(rows));
  return wheels.length === rows.length ? 0 : 1;
};

/** Only at the end, so that a reader who has gone cannot cut the build short. */
function printPaths(paths: readonly string[]): number {
  printResult(paths.map((path) => `${path}\n`).join(""));
  return 0;
}
