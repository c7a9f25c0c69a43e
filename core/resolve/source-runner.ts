import {
  DynametaError,
  type Location,
  messageOf,
  quote,
  withLocation,
} from "../diagnostics/diagnostic.ts";
import { MissingFileError } from "../files/project-files.ts";
import { LIMITS, limitError } from "../limits.ts";
import type { Field } from "../project/fields.ts";
import type { FieldValue } from "../project/validate.ts";
import { type ContextLinks, createContext, type Slot, Trace } from "./context.ts";
import { type AnyProvider, Nothing, type ProviderContext, type Source } from "./provider.ts";
import { nameOf, ProviderLoader } from "./provider-loader.ts";
import type { PassedOver } from "./resolved.ts";
import { toJson } from "./sdist-record.ts";
import type { Session } from "./session.ts";
import { readSources } from "./sources.ts";

/** The work on one field, which nested sources are a part of. */
export interface FieldTask {
  readonly field: Field;
  /** Set when a source must not run in this sdist, and only PKG-INFO has the answer. */
  needsPkgInfo: boolean;
  /** Another field, resolved on demand. */
  ask(field: Field): Promise<{ value: FieldValue; perWheel: boolean }>;
}

export interface Outcome {
  /** The first source that had a value. */
  readonly found: { source: Source; value: unknown; trace: Trace } | undefined;
  readonly passedOver: readonly PassedOver[];
  readonly perWheel: boolean;
}

interface Call {
  readonly source: Source;
  readonly slot: Slot;
  readonly task: FieldTask;
  readonly depth: number;
  readonly trace: Trace;
}

/** Runs sources, or replays them from an sdist. */
export class SourceRunner {
  /** Outcomes that a build from the sdist could not find again, as its record holds them. */
  readonly carried = new Map<string, unknown>();
  readonly #session: Session;
  readonly #loader: ProviderLoader;

  constructor(session: Session) {
    this.#session = session;
    this.#loader = new ProviderLoader(session);
  }

  /** Tries a fallback list. */
  async first(
    sources: readonly Source[],
    slot: Slot,
    task: FieldTask,
    depth = 0,
  ): Promise<Outcome> {
    const passedOver: PassedOver[] = [];
    let perWheel = false;
    for (const source of sources) {
      const trace = new Trace();
      const value = await this.#evaluate({ source, slot, task, depth, trace });
      perWheel ||= trace.perWheel;
      if (!(value instanceof Nothing)) {
        return { found: { source, value, trace }, passedOver, perWheel };
      }
      passedOver.push({ source: nameOf(source), location: source.location, reason: value.reason });
    }
    return { found: undefined, passedOver, perWheel };
  }

  /** Calls another of a provider's hooks, unless the sdist stands in for the source. */
  async callHook<Result>(
    source: Source,
    slot: Slot,
    task: FieldTask,
    hook: (provider: AnyProvider, context: ProviderContext<never>) => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    if (this.#session.opened.sdist?.record?.values.has(this.#identify(source, slot)))
      return undefined;
    if ((await this.#loader.usesOf(source)) === "code" && this.#isSettled(slot.field))
      return undefined;
    return this.#withProvider({ source, slot, task, depth: 0, trace: new Trace() }, hook);
  }

  async #evaluate(call: Call): Promise<unknown> {
    const { source, slot, task, trace } = call;
    if (call.depth > LIMITS.nesting) {
      throw limitError("the nesting of sources", LIMITS.nesting, source.location);
    }
    const { sdist } = this.#session.opened;
    if (sdist?.record !== undefined) {
      const identity = this.#identify(source, slot);
      const carried = sdist.record.values.get(identity);
      if (carried !== undefined) {
        this.carried.set(identity, carried);
        trace.origin = { file: sdist.recordFile };
        return carried ?? new Nothing("it had nothing when the sdist was made");
      }
    }
    trace.isVolatile = (await this.#loader.usesOf(source)) !== "files";
    this.#deferToPkgInfo(trace, task);
    const value = await this.#withProvider(call, (provider, context) =>
      resolveWith(provider, context, trace),
    );
    this.#deferToPkgInfo(trace, task);
    if (trace.isVolatile && !trace.perWheel && this.#session.state === "sdist") {
      this.carried.set(this.#identify(source, slot), value instanceof Nothing ? null : value);
    }
    return value;
  }

  /** Another backend's sdist has no record of ours, but its PKG-INFO may settle the field. */
  #deferToPkgInfo(trace: Trace, task: FieldTask): void {
    if (!trace.isVolatile || !this.#isSettled(task.field)) return;
    task.needsPkgInfo = true;
    throw new DynametaError(`PKG-INFO settles \`${task.field}\``);
  }

  #isSettled(field: Field): boolean {
    return field !== "name" && this.#session.opened.sdist?.settles(field) === true;
  }

  async #withProvider<Result>(
    call: Call,
    use: (provider: AnyProvider, context: ProviderContext<never>) => Result | Promise<Result>,
  ): Promise<Result> {
    const { source, slot, trace } = call;
    try {
      const { provider, options } = await this.#loader.load(source, slot.field);
      const links = this.#linksFor(call);
      return await use(provider, createContext(this.#session, source, slot, options, trace, links));
    } catch (error) {
      if (error instanceof DynametaError) throw withLocation(error, source.location);
      throw new DynametaError(`the ${quote(nameOf(source))} provider failed: ${messageOf(error)}`, {
        location: source.location,
        notes: [`it was asked for \`${slot.field}\``],
        help: "this is a fault in the provider: report it to its authors",
      });
    }
  }

  #linksFor({ source, slot, task, depth, trace }: Call): ContextLinks {
    return {
      project: async (field) => {
        const { value, perWheel } = await task.ask(field);
        // Asked again for a wheel, the provider could contradict PKG-INFO.
        trace.isVolatile ||= perWheel;
        return structuredClone(value) as never;
      },
      resolveSource: async (value, as = slot) => {
        const sources = readSources(value, () => source.location, this.#session.registry);
        const { found, passedOver, perWheel } = await this.first(sources, as, task, depth + 1);
        if (as.field === slot.field) trace.perWheel ||= perWheel;
        else trace.isVolatile ||= perWheel;
        if (found === undefined)
          return new Nothing(passedOver.map(({ reason }) => reason).join("; "));
        for (const file of found.trace.files) trace.files.add(file);
        return found.value;
      },
    };
  }

  /** The same wherever the project lies, and different once a packager changes the source. */
  #identify(source: Source, { field, key }: Slot): string {
    const root = toJson(this.#session.opened.root).slice(1, -1);
    const options = toJson(source.options).replaceAll(`"${root}`, '".');
    return `${key === undefined ? field : `${field}.${key}`} = ${nameOf(source)} ${options}`;
  }
}

async function resolveWith(
  provider: AnyProvider,
  context: ProviderContext<never>,
  trace: Trace,
): Promise<unknown> {
  let value: unknown;
  try {
    value = (await provider.resolve(context)) ?? new Nothing("it gave no value");
  } catch (error) {
    if (!(error instanceof MissingFileError)) throw error;
    value = new Nothing(error.message);
  }
  const { perWheel = false } = provider;
  trace.perWheel ||= typeof perWheel === "function" ? await perWheel(context) : perWheel;
  if (trace.perWheel && context.field === "version") throw perWheelVersion(context.location);
  return value;
}

function perWheelVersion(location: Location): DynametaError {
  return new DynametaError("this source may differ per wheel, which a version may not", {
    location,
    help: "take the version from another source",
  });
}
