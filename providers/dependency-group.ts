/** PEP 735. The traps: names are normalised, only groups in use are checked, and repeats stay. */

import * as v from "valibot";
import {
  DynametaError,
  defineProvider,
  isTable,
  LIMITS,
  limitError,
  located,
  normalizeName,
  normalizeRequirement,
  quote,
  suggest,
  type TomlDocument,
} from "../core/sdk.ts";
import { requireExtra } from "./text/by-field.ts";

const TABLE = "dependency-groups";

export default defineProvider({
  name: "dependency-group",
  description: "The requirements of a group in [dependency-groups], with the groups it includes",
  uses: "files",
  fields: ["dependencies", "optional-dependencies"],
  options: v.strictObject({
    "dependency-group": v.pipe(
      v.union([v.string(), v.pipe(v.array(v.string()), v.minLength(1, "name at least one group"))]),
      v.description("A group's name, or a list of names"),
    ),
  }),
  resolve(context) {
    requireExtra(context);
    const groups = new DependencyGroups(context.pyproject);
    const names = [context.options["dependency-group"]].flat();
    const missing = names.filter((name) => groups.keyOf(name) === undefined);
    if (missing[0] !== undefined) {
      const { message, help } = groups.missing(missing[0]);
      if (missing.length === names.length) return context.nothing(`${message}; ${help}`);
      throw context.error(message, { help });
    }
    const keys = names.flatMap((name) => groups.keyOf(name) ?? []);
    context.origin(context.pyproject.locateKey(TABLE, ...keys.slice(0, 1)));
    return keys.flatMap((key) => groups.requirementsOf(key));
  },
});

class DependencyGroups {
  readonly #pyproject: TomlDocument;
  /** Each group's key as it is written, by its normalised name. */
  readonly #keys = new Map<string, string>();
  #itemCount = 0;

  constructor(pyproject: TomlDocument) {
    this.#pyproject = pyproject;
    for (const key of Object.keys(pyproject.table(TABLE) ?? {})) {
      const earlier = this.keyOf(key);
      if (earlier !== undefined) {
        throw new DynametaError(
          `${quote(earlier)} and ${quote(key)} are the same dependency group`,
          {
            location: pyproject.locateKey(TABLE, key),
            help: "merge the two, or rename one",
          },
        );
      }
      this.#keys.set(normalizeName(key), key);
    }
  }

  keyOf(name: string): string | undefined {
    return this.#keys.get(normalizeName(name));
  }

  missing(name: string): DynametaError {
    return new DynametaError(`[${TABLE}] has no group ${quote(name)}`, {
      help: suggest(name, this.#keys.values()) ?? "add the group, or correct the name",
    });
  }

  /** `includers` are the groups that led to this one. */
  requirementsOf(key: string, includers: readonly string[] = []): string[] {
    const items = this.#pyproject.get(TABLE, key);
    if (!Array.isArray(items)) {
      throw new DynametaError(`the dependency group ${quote(key)} must be a list`, {
        location: this.#pyproject.locate(TABLE, key),
        help: 'write it like `["pytest", { include-group = "lint" }]`',
      });
    }
    return items.flatMap((item, index) =>
      located(this.#pyproject.locate(TABLE, key, index), () =>
        this.#expand(item, [...includers, key]),
      ),
    );
  }

  #expand(item: unknown, trail: readonly string[]): string[] {
    if (++this.#itemCount > LIMITS.requirementCount) {
      throw limitError("the number of requirements", LIMITS.requirementCount);
    }
    if (typeof item === "string") return [normalizeRequirement(item)];
    const name = isTable(item) && Object.keys(item).length === 1 && item["include-group"];
    if (typeof name !== "string") {
      throw new DynametaError(
        "an item of a dependency group is neither a requirement nor an include",
        {
          help: 'write `"name>=1"` or `{ include-group = "name" }`',
        },
      );
    }
    const key = this.keyOf(name);
    if (key === undefined) throw this.missing(name);
    if (trail.includes(key)) {
      const cycle = [...trail.slice(trail.indexOf(key)), key].join(" -> ");
      throw new DynametaError(`the dependency groups form a cycle: ${cycle}`, {
        help: "remove one of the includes",
      });
    }
    if (trail.length > LIMITS.includeDepth) {
      throw limitError("the depth of includes", LIMITS.includeDepth);
    }
    return this.requirementsOf(key, trail);
  }
}
