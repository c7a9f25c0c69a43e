/** All of the core that a provider may import. `dynameta/sdk` publishes a part of it. */

export * from "./diagnostics/diagnostic.ts";
export * from "./diagnostics/schema.ts";
export * from "./diagnostics/suggest.ts";
export * from "./files/decode.ts";
export * from "./files/project-files.ts";
export * from "./files/toml.ts";
export * from "./limits.ts";
export * from "./project/fields.ts";
export * from "./resolve/dialect.ts";
export * from "./resolve/provider.ts";
