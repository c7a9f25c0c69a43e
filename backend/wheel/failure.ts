import { DynametaError, quote, withNotes } from "../../core/diagnostics/diagnostic.ts";
import { Interrupted } from "../../core/process/signals.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { BuildState } from "../../core/resolve/provider.ts";
import { buildFacts } from "../config/overrides/facts.ts";
import { type BuildSettings, readSettings } from "../config/settings.ts";
import type { BuildRequest } from "../request.ts";

/** Whether `optional` or a retry may answer an error: never a bug of ours, nor Ctrl-C. */
export function isFailure(error: unknown): error is DynametaError {
  return error instanceof DynametaError && !(error instanceof Interrupted);
}

/** The project's own words for this moment, if it has any. */
export async function projectMessage(
  settings: BuildSettings,
  key: "after-failure" | "after-success",
): Promise<string | undefined> {
  const template = settings.values.messages?.[key];
  if (!template) return undefined;
  const { formatMessage } = await import("../config/overrides/messages.ts");
  return (await formatMessage(template, settings.facts, settings.locate("messages", key))).trim();
}

/** Throws `error`, with the project's `after-failure` message. */
export async function fail(error: unknown, settings: BuildSettings): Promise<never> {
  const message = isFailure(error) ? await projectMessage(settings, "after-failure") : undefined;
  throw isFailure(error) && message !== undefined ? withNotes(error, [message]) : error;
}

export async function refuseIfAsked(opened: OpenedProject, settings: BuildSettings): Promise<void> {
  if (!settings.values.fail) return;
  const name = opened.pyproject.get("project", "name");
  const subject = typeof name === "string" ? quote(name) : "the project";
  const help = await projectMessage(settings, "after-failure");
  throw new DynametaError(`${subject} refuses to be built here`, {
    location: help === undefined ? settings.locate("fail") : undefined,
    help: help ?? "an override in its pyproject.toml sets `fail = true` under these conditions",
  });
}

/** Before any source is asked. Planning the build gives the warnings. */
export async function refuseEarly(
  opened: OpenedProject,
  request: BuildRequest,
  state: BuildState,
): Promise<void> {
  const facts = buildFacts(request, opened, state);
  await refuseIfAsked(opened, await readSettings(opened, facts, () => {}));
}
