import type { OverrideMatch } from "../backend/config/overrides/match.ts";
import type { BuildRequest } from "../backend/request.ts";
import { faultsOf } from "../core/diagnostics/collect.ts";
import type { Diagnostic } from "../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../core/resolve/opened.ts";
import type { Arguments } from "./command.ts";

interface Review {
  readonly overrides: readonly OverrideMatch[];
  readonly problems: readonly Diagnostic[];
}

/** Reads the build settings as a wheel build would, if we are to build this project. */
export async function reviewBuildSettings(opened: OpenedProject, args: Arguments): Promise<Review> {
  const { pyproject } = opened;
  const hasOverrides = pyproject.get("tool", "dynameta", "overrides") !== undefined;
  if (pyproject.get("build-system", "build-backend") !== "dynameta" && !hasOverrides) {
    return { overrides: [], problems: [] };
  }
  if (hasOverrides && args.has("no-exec")) {
    const skipped: Diagnostic = {
      severity: "warning",
      message: "--no-exec leaves the build settings unread",
      location: pyproject.locateKey("tool", "dynameta", "overrides"),
      notes: ["overrides may test variables, or start cargo"],
    };
    return { overrides: [], problems: [skipped] };
  }
  const problems: Diagnostic[] = [];
  const request: BuildRequest = {
    path: pyproject.file,
    outputDirectory: opened.root,
    caller: "frontend",
    settings: args.settings(),
    environment: process.env,
    onWarning: (warning) => problems.push(warning),
    onStatus() {},
  };
  const { planBuild } = await import("../backend/config/plan.ts");
  try {
    const { settings } = await planBuild(opened, request, { state: "wheel" });
    return { overrides: settings.overrides, problems };
  } catch (error) {
    return { overrides: [], problems: [...problems, ...faultsOf(error)] };
  }
}
