/**
 * The protocol runs every entry in order; the core asks for one field at a time. So each field
 * walks the entries on its own, and works out only those parts of the others that it depends on.
 */

import {
  type DialectContext,
  DynametaError,
  extendValue,
  type Field,
  isScalarField,
  located,
  MissingFileError,
  type ProviderContext,
  type Rule,
  Source,
  withLocation,
} from "../../core/sdk.ts";
import { dynamicFields } from "../shared/tool.ts";
import type { Entry, Step } from "./entry.ts";

interface Pipeline {
  readonly entries: readonly Entry[];
  readonly declared: readonly Field[];
  /** The dynamic fields that `[tool.dynameta.dynamic]` leaves to the entries. */
  readonly open: readonly Field[];
  /** Stays false if the version is imposed: by an override, or by an sdist. */
  givesVersion: boolean;
}

export function rulesFromEntries(entries: readonly Entry[], dialect: DialectContext): Rule[] {
  const declared = dynamicFields(dialect);
  const open = declared.filter((field) => field !== "name" && dialect.wants(field));
  const pipeline: Pipeline = { entries, declared, open, givesVersion: false };
  return open.flatMap((field) => {
    const candidates = entries.filter((entry) => maySet(entry, field));
    if (candidates[0] === undefined) return [];
    const provider = {
      name: "dynamic-metadata",
      uses: "files" as const,
      async resolve(context: ProviderContext<unknown>) {
        pipeline.givesVersion ||= field === "version";
        const value = await new Walk(pipeline, context).produced(field, entries.length);
        return value ?? context.nothing("no entry gave it");
      },
      async buildRequires(context: ProviderContext<unknown>) {
        const lists = await Promise.all(candidates.map((entry) => entry.requires?.(context) ?? []));
        return lists.flat();
      },
    };
    const others = candidates.flatMap(({ source }) => source ?? []);
    const sources = [new Source(provider, {}, candidates[0].location), ...others];
    return [{ field, sources, tentative: candidates.every(({ fields }) => fields === undefined) }];
  });
}

/** Asks an entry. In this protocol a missing file is an error, and never "nothing here". */
export async function ask(entry: Entry, step: Step): Promise<unknown> {
  try {
    return await entry.give(step);
  } catch (error) {
    const isMissing = error instanceof MissingFileError;
    throw withLocation(isMissing ? new DynametaError(error.message, error) : error, entry.location);
  }
}

function maySet(entry: Entry, field: Field): boolean {
  return entry.fields?.includes(field) ?? true;
}

class Walk {
  readonly #pipeline: Pipeline;
  readonly #context: ProviderContext<unknown>;
  /** For each field, its value after each entry, as far as that has been needed. */
  readonly #history = new Map<Field, unknown[]>();

  constructor(pipeline: Pipeline, context: ProviderContext<unknown>) {
    this.#pipeline = pipeline;
    this.#context = context;
  }

  /** What the first `count` entries make of `field`, without its static part. */
  async produced(field: Field, count: number): Promise<unknown> {
    const history = this.#history.get(field) ?? [];
    this.#history.set(field, history);
    for (const entry of this.#pipeline.entries.slice(history.length, count)) {
      const before = history.at(-1);
      const value = maySet(entry, field)
        ? await ask(entry, this.#step(field, history.length))
        : undefined;
      if (value === undefined) {
        history.push(before);
        continue;
      }
      if (field === this.#context.field) this.#context.origin(entry.location);
      history.push(located(entry.location, () => merge(field, before, value)));
    }
    return history[count - 1];
  }

  #step(field: Field, index: number): Step {
    return {
      context: this.#context,
      field,
      earlier: (other) => this.#earlier(other, index),
      lookUp: (other) => this.#lookUp(other, index),
      snapshot: () => this.#snapshot(index),
    };
  }

  async #earlier(field: Field, index: number): Promise<unknown> {
    const context = this.#context;
    const { declared, open } = this.#pipeline;
    const written = context.pyproject.get("project", field);
    if (!open.includes(field)) return declared.includes(field) ? context.project(field) : written;
    if (field === "version" && context.field !== "version") return this.#version(index);
    return merge(field, written, await this.produced(field, index));
  }

  async #version(index: number): Promise<unknown> {
    const context = this.#context;
    const { entries } = this.#pipeline;
    if (!entries.some((entry) => maySet(entry, "version"))) return context.project("version");
    const final = await context.project("version");
    if (!this.#pipeline.givesVersion) return final;
    const soFar = await this.produced("version", index);
    // An sdist knows the final version alone. Reading the settings makes it carry this field.
    if (soFar !== final) context.setting("version");
    return soFar;
  }

  async #lookUp(field: Field, index: number): Promise<unknown> {
    const value = await this.#earlier(field, index);
    if (value !== undefined || field === this.#context.field) return value;
    const later = this.#pipeline.entries.slice(index);
    return later.some(({ fields }) => fields?.includes(field))
      ? value
      : this.#context.project(field);
  }

  async #snapshot(index: number): ReturnType<Step["snapshot"]> {
    const { declared, open } = this.#pipeline;
    const project = { ...this.#context.pyproject.table("project") };
    const unset = [];
    for (const field of open) {
      const value = await this.#earlier(field, index);
      if (value === project[field]) unset.push(field);
      else project[field] = value;
    }
    const pending = declared.filter((field) => !open.includes(field));
    return { project: { ...project, dynamic: unset }, pending };
  }
}

function merge(field: Field, before: unknown, value: unknown): unknown {
  if (value === undefined) return before;
  return isScalarField(field) ? value : extendValue(before, value, field);
}
