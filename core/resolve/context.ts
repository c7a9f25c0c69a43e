import {
  type DiagnosticDetails,
  DynametaError,
  type Location,
  quote,
} from "../diagnostics/diagnostic.ts";
import type { Field, ProjectTable } from "../project/fields.ts";
import { Nothing, type ProviderContext, type Source } from "./provider.ts";
import { readerOf, type Session } from "./session.ts";

/** The field, or the entry of a table field, that a source serves. */
export interface Slot {
  readonly field: Field;
  readonly key?: string | undefined;
}

/** What a provider did through its context. */
export class Trace {
  readonly files = new Set<string>();
  origin: Location | undefined;
  /** It looked at something that an sdist does not hold. */
  isVolatile = false;
  perWheel = false;
}

/** The parts of a context that reach back into the resolution. */
export interface ContextLinks {
  project<F extends Field>(field: F): Promise<ProjectTable[F]>;
  resolveSource(source: unknown, as?: Slot): Promise<unknown>;
}

export function createContext(
  session: Session,
  source: Source,
  slot: Slot,
  options: unknown,
  trace: Trace,
  links: ContextLinks,
): ProviderContext<never> {
  const { files, pyproject } = session.opened;
  const noExec = session.options.noExec === true;
  const place = (location: Location): Location => {
    const file = files.absolute(location.file);
    return file === location.file ? location : { ...location, file };
  };
  const placed = (details: DiagnosticDetails = {}): DiagnosticDetails => ({
    ...details,
    location: place(details.location ?? source.location),
  });
  const volatile = <Value>(value: Value): Value => {
    trace.isVolatile = true;
    return value;
  };
  return {
    ...readerOf(files, (file) => trace.files.add(file)),
    ...links,
    field: slot.field,
    key: slot.key,
    options: options as never,
    location: source.location,
    pyproject,
    noExec,
    python: session.options.python,
    state: session.state,
    get settings() {
      return volatile(session.settings);
    },
    get environment() {
      return volatile(session.environment);
    },
    setting: (key) => volatile(session.setting(key)),
    env(name) {
      if (!noExec) return volatile(session.variable(name));
      session.warn(`--no-exec does not read ${quote(name)}, so it counts as unset`, placed());
      return volatile(undefined);
    },
    origin(location) {
      trace.origin = place(location);
    },
    nothing: (reason) => new Nothing(reason),
    warn: (message, details) => session.warn(message, placed(details)),
    error: (message, details) => new DynametaError(message, placed(details)),
  };
}
