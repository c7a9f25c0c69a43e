/** `dynameta/sdk`: all that the author of a provider needs. */

export type { DiagnosticDetails, Location } from "./core/diagnostics/diagnostic.ts";
export type { Schema } from "./core/diagnostics/schema.ts";
export type { Field, Person, ProjectTable, Readme } from "./core/project/fields.ts";
export {
  type BuildState,
  defineProvider,
  type GeneratedFile,
  Nothing,
  type Provider,
  type ProviderContext,
} from "./core/resolve/provider.ts";
