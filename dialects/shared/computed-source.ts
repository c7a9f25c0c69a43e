import {
  checkSchemaSync,
  type Field,
  type KeyPath,
  type Location,
  type ProviderContext,
  type Rule,
  type Schema,
  Source,
  type TomlDocument,
} from "../../core/sdk.ts";

/**
 * A source that works its value out of the project's files when it is asked, so that faults in
 * the configuration of a field that nobody wants do not matter. `name` is shown by `explain`.
 */
export function computedSource(
  name: string,
  location: Location,
  resolve: (context: ProviderContext<unknown>) => unknown,
): Source {
  return new Source({ name, uses: "files", resolve }, {}, location);
}

/** For a tool that publishes something else than `[project]` says. */
export function replacingRule(field: Field, ...source: Parameters<typeof computedSource>): Rule {
  return { field, sources: [computedSource(...source)], replacesStatic: true };
}

/** The table under `path` as `schema` reads it. A table that is not there counts as empty. */
export function readTable<Output>(
  document: TomlDocument,
  path: KeyPath,
  schema: Schema<Output>,
): Output {
  return checkSchemaSync(schema, document.table(...path) ?? {}, {
    name: `[${path.join(".")}]`,
    locate: (below) => document.locate(...path, ...below),
  });
}
