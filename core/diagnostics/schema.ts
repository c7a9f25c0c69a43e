import type { KeyPath } from "../files/toml.ts";
import { DynametaError, type Location, quote } from "./diagnostic.ts";
import { suggest } from "./suggest.ts";

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** The part of Standard Schema that we use. Valibot, Zod and ArkType all implement it. */
export interface Schema<Output = unknown> {
  readonly "~standard": {
    readonly version?: 1;
    readonly vendor?: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export interface SchemaSubject {
  /** What is checked, as in "[tool.maturin]" or "the `git` source". */
  readonly name: string;
  /** Where something below the checked value stands. `part` asks for its key, not its value. */
  readonly locate: (path: KeyPath, part?: "key") => Location | undefined;
}

/** `value` as `schema` reads it, or a located error for its first issue. */
export async function checkSchema<Output>(
  schema: Schema<Output>,
  value: unknown,
  subject: SchemaSubject,
): Promise<Output> {
  return outputOf(await schema["~standard"].validate(value), schema, subject);
}

/** `checkSchema` for our own schemas, none of which is asynchronous. */
export function checkSchemaSync<Output>(
  schema: Schema<Output>,
  value: unknown,
  subject: SchemaSubject,
): Output {
  return outputOf(schema["~standard"].validate(value) as SchemaResult<Output>, schema, subject);
}

function outputOf<Output>(
  result: SchemaResult<Output>,
  schema: Schema<Output>,
  subject: SchemaSubject,
): Output {
  if (result.issues === undefined) return result.value;
  // A misspelt key also leaves a required one missing; the misspelling is the better report.
  const issue = result.issues.find(isUnknownKey) ?? result.issues[0];
  const path = (issue?.path ?? []).map((step) => {
    const key = typeof step === "object" ? step.key : step;
    return typeof key === "number" ? key : String(key);
  });
  const key = quote(path.join("."));
  const location = subject.locate(path);
  if (issue !== undefined && isUnknownKey(issue)) {
    const known = keysAt(schema as SchemaParts, path.slice(0, -1));
    const listed = known.length > 0 ? `the keys are ${known.join(", ")}` : "remove it";
    throw new DynametaError(`unknown key ${key} in ${subject.name}`, {
      location: subject.locate(path, "key"),
      help: suggest(String(path.at(-1)), known) ?? listed,
    });
  }
  if (issue?.message.startsWith("Invalid key: Expected")) {
    throw new DynametaError(`${subject.name} needs the key ${key}`, { location, help: "add it" });
  }
  const what = path.length === 0 ? subject.name : `${key} in ${subject.name}`;
  throw new DynametaError(`invalid value for ${what}`, {
    location,
    help: issue?.message.replace(/^Invalid \w+: Expected/, "expected"),
  });
}

/** What valibot's schemas tell of their insides. */
interface SchemaParts {
  readonly entries?: Readonly<Record<string, SchemaParts>>;
  readonly wrapped?: SchemaParts;
  readonly item?: SchemaParts;
  readonly value?: SchemaParts;
  readonly pipe?: readonly SchemaParts[];
  readonly description?: string;
  /** zod's name for `entries`. */
  readonly shape?: SchemaParts["entries"];
}

/** The keys of a table's schema, each with its description, as far as valibot or zod tell them. */
export function describeKeys(schema: Schema | undefined): [key: string, description: string][] {
  const { entries, shape } = (schema ?? {}) as SchemaParts;
  return Object.entries(entries ?? shape ?? {}).map(([key, part]) => [
    key,
    descriptionOf(part) ?? "",
  ]);
}

function descriptionOf({ description, pipe, wrapped }: SchemaParts): string | undefined {
  // In zod, `pipe` is a method.
  const inner = [...(wrapped ? [wrapped] : []), ...(Array.isArray(pipe) ? pipe : [])];
  return description ?? inner.map(descriptionOf).findLast(Boolean);
}

/** The keys that the table at `path` may have, where the schema tells. */
function keysAt(schema: SchemaParts | undefined, path: KeyPath): string[] {
  if (schema?.wrapped !== undefined) return keysAt(schema.wrapped, path);
  const [step, ...rest] = path;
  if (step === undefined) return Object.keys(schema?.entries ?? {});
  return keysAt(schema?.entries?.[step] ?? schema?.item ?? schema?.value, rest);
}

function isUnknownKey(issue: SchemaIssue): boolean {
  return issue.message.startsWith("Invalid key: Expected never");
}
