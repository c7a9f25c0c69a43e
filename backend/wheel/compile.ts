import { withNotes } from "../../core/diagnostics/diagnostic.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { warnerOf } from "../request.ts";
import type { WheelRequest } from "./build.ts";
import type { Native } from "./compile-units.ts";
import { fail, isFailure, refuseIfAsked, strictnessOf } from "./failure.ts";

/** Compiles by `first`, or else by `retry`, and says which it was. */
export async function compileOrRetry(
  project: BuildableProject,
  first: BuildPlan,
  retry: BuildPlan | undefined,
  request: WheelRequest,
  scratch: string,
): Promise<{ plan: BuildPlan; native: Native | undefined }> {
  const strictness = strictnessOf(request);
  const { pure, fail: refuses } = retry?.settings.values ?? {};
  // An optional extension is not given up while a retry may yet build it.
  const mayRecover = retry !== undefined && strictness === undefined && !pure && !refuses;
  const units = first.units.map((unit) => (mayRecover ? { ...unit, optional: false } : unit));
  try {
    return { plan: first, native: await compile(project, { ...first, units }, request, scratch) };
  } catch (error) {
    if (!isFailure(error) || retry === undefined) return fail(error, first.settings);
    await refuseIfAsked(project, retry.settings);
    if (strictness !== undefined) {
      const note = `an override would try again, but ${strictness}`;
      return fail(withNotes(error, [note]), first.settings);
    }
    const how = pure ? "WITHOUT the Rust code" : "with other settings";
    warnerOf(request)(`the build failed, and is tried again ${how}`, {
      notes: [error.message, ...error.notes],
      help: "to make this an error, pass `-C optional=false`",
    });
    const native = await compile(project, retry, request, scratch).catch((again) =>
      fail(again, retry.settings),
    );
    return { plan: retry, native };
  }
}

async function compile(
  project: BuildableProject,
  plan: BuildPlan,
  request: WheelRequest,
  scratch: string,
): Promise<Native | undefined> {
  if (plan.units.length === 0) return undefined;
  if (!plan.settings.values.pure) {
    return (await import("./compile-units.ts")).compileAll(project, plan, request, scratch);
  }
  if (strictnessOf(request) !== undefined && request.settings.pure === undefined) {
    warnerOf(request)("this wheel has none of the project's Rust code, because `pure` is set", {
      location: plan.settings.locate("pure"),
      help: "if that is meant, say so with `-C pure=true`",
    });
  }
  return undefined;
}
