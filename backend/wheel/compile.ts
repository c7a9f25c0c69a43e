import { withNotes } from "../../core/diagnostics/diagnostic.ts";
import { warnerOf } from "../request.ts";
import { refuseCommandClashes } from "./commands.ts";
import type { Native } from "./compile-units.ts";
import { fail, isFailure, refuseIfAsked } from "./failure.ts";
import type { WheelPlan } from "./plan.ts";

export interface CompiledWheel {
  /** The plan that succeeded: the first, or its retry. */
  readonly plan: WheelPlan;
  /** `undefined` if the wheel has no Rust code. */
  readonly native: Native | undefined;
}

/** What is compiled lies in `scratch`, which must last until the wheel is written. */
export async function compileWheel(plan: WheelPlan, scratch: string): Promise<CompiledWheel> {
  const { retry, strictness } = plan;
  await refuseIfAsked(plan.project, plan.settings);
  // Assembling checks this again with the script files, but only after a long wait.
  refuseCommandClashes(plan, []);
  const { pure, fail: refuses } = retry?.settings.values ?? {};
  // An optional extension is not given up while a retry may yet build it.
  const mayRecover = retry !== undefined && strictness === undefined && !pure && !refuses;
  const units = plan.units.map((unit) => (mayRecover ? { ...unit, optional: false } : unit));
  try {
    return await attempt({ ...plan, units }, scratch);
  } catch (error) {
    if (!isFailure(error) || retry === undefined) return fail(error, plan.settings);
    await refuseIfAsked(plan.project, retry.settings);
    if (strictness !== undefined) {
      const note = `an override would try again, but ${strictness}`;
      return fail(withNotes(error, [note]), plan.settings);
    }
    const how = pure ? "WITHOUT the Rust code" : "with other settings";
    warnerOf(plan.context)(`the build failed, and is tried again ${how}`, {
      notes: [error.message, ...error.notes],
      help: "to make this an error, pass `-C optional=false`",
    });
    return attempt({ ...plan, ...retry }, scratch).catch((again) => fail(again, retry.settings));
  }
}

async function attempt(plan: WheelPlan, scratch: string): Promise<CompiledWheel> {
  const { units, settings, strictness } = plan;
  if (units.length === 0) return { plan, native: undefined };
  if (!settings.values.pure) {
    const { compileUnits } = await import("./compile-units.ts");
    return { plan, native: await compileUnits(plan, scratch) };
  }
  if (strictness !== undefined && settings.facts.settings.pure === undefined) {
    warnerOf(plan.context)(
      "this wheel has none of the project's Rust code, because `pure` is set",
      {
        location: settings.locate("pure"),
        help: "if that is meant, say so with `-C pure=true`",
      },
    );
  }
  return { plan, native: undefined };
}
