import {
  type AnyProvider,
  DynametaError,
  type Field,
  isInside,
  Nothing,
  type ProviderContext,
  quote,
  Source,
  suggest,
  type Table,
} from "../../core/sdk.ts";
import { dynamicFields } from "../shared/tool.ts";
import type { Reply } from "./bridge.ts";
import {
  type Entry,
  type EntryConfig,
  requireDeclared,
  type Step,
  settableField,
} from "./entry.ts";

type Context = ProviderContext<unknown>;

/** A plugin that runs in Python. `nativeNames` are offered if its name is unknown there. */
export function pythonEntry(
  config: EntryConfig,
  fields: readonly Field[] | undefined,
  nativeNames: readonly string[],
): Entry {
  const { name, path, legacyField, settings, position } = config;
  const location = config.locate(["provider"]);
  // Every field that the plugin may set asks it the same question.
  const replies = new Map<string, Promise<Reply>>();

  function call(question: Table, context: Context): Promise<Reply> {
    const plugin = { name, path, legacyField, settings, sysPath: context.python?.path ?? [] };
    const request = JSON.stringify({ ...plugin, ...question }, (_, item) =>
      typeof item === "bigint" ? `${item}` : item,
    );
    const reply =
      replies.get(request) ??
      import("./bridge.ts").then(({ callBridge }) => callBridge(name, request, context));
    replies.set(request, reply);
    return reply;
  }

  /** A plugin that reads a pending field is stopped, and run again once the field is known. */
  async function run(step: Step, context: Context): Promise<Reply & { outcome: "values" }> {
    let { project, pending } = await step.snapshot();
    for (;;) {
      const reply = await call(
        { hook: "metadata", state: context.state, project, pending },
        context,
      );
      if (reply.outcome === "values") return reply;
      if (reply.outcome !== "needs" || !pending.includes(reply.field)) {
        throw failure(name, reply, context.root, nativeNames);
      }
      project = { ...project, [reply.field]: await context.project(reply.field) };
      pending = pending.filter((field) => field !== reply.field);
    }
  }

  function providerFor(step: Step): AnyProvider {
    let isPerWheel = false;
    return {
      name,
      uses: "code",
      perWheel: () => isPerWheel,
      async resolve(context) {
        const { values, perWheel, modules } = await run(step, context);
        // Reading them makes them inputs of the sdist.
        for (const module of modules) await context.readText(module, "python");
        for (const [field] of values) {
          requireDeclared(settableField(field, location), dynamicFields(context), location);
        }
        isPerWheel = perWheel.map((field) => settableField(field, location)).includes(step.field);
        return new Map(values).get(step.field);
      },
    };
  }

  return {
    location,
    fields,
    async give(step) {
      const source = new Source(providerFor(step), { position, path, settings }, location);
      const value = await step.context.resolveSource(source, { field: step.field });
      return value instanceof Nothing ? undefined : value;
    },
    async requires(context) {
      if (context.noExec) return [];
      const reply = await call({ hook: "requires" }, context);
      if (reply.outcome === "requires") return reply.requires;
      throw failure(name, reply, context.root, nativeNames);
    },
  };
}

function failure(name: string, reply: Reply, root: string, nativeNames: readonly string[]): Error {
  if (reply.outcome === "unknown") {
    return new DynametaError(`no installed package has the plugin ${quote(name)}`, {
      notes: [
        "a name is an entry point in the group `dynamic_metadata.provider`, not an import path",
      ],
      help:
        suggest(name, [...nativeNames, ...reply.known]) ??
        "add its package to `build-system.requires`; outside a build, install it in the active environment",
    });
  }
  if (reply.outcome !== "error") return new Error(`unexpected answer \`${reply.outcome}\``);
  const { kind, message, frames, printed } = reply;
  const own = frames.findLast(
    ({ file }) => isInside(root, file) && !file.includes("site-packages"),
  );
  const [summary = "", ...details] = message.split("\n");
  return new DynametaError(
    `the plugin ${quote(name)} failed: ${kind}${summary && `: ${summary}`}`,
    {
      location: own && { file: own.file, line: own.line },
      notes: [
        ...details.filter((line) => line.trim() !== "").slice(0, 20),
        ...frames.slice(-3).map((frame) => `in ${frame.name}, at ${frame.file}:${frame.line}`),
        ...printed.map((line) => `it printed: ${line}`),
      ],
      help: helpFor(kind),
    },
  );
}

function helpFor(exception: string): string {
  if (exception === "ModuleNotFoundError") {
    return "correct the name, or add the package to `build-system.requires`";
  }
  if (exception === "KeyError") {
    return "a plugin sees static fields, those of [tool.dynameta.dynamic], and those of earlier entries";
  }
  return "check the entry's settings, or report this to the plugin's authors";
}
