/** All of the core that a provider may import. `dynameta/sdk` publishes a part of it. */

export * from "./diagnostics/diagnostic.ts";
export * from "./diagnostics/schema.ts";
export * from "./diagnostics/suggest.ts";
export * from "./files/decode.ts";
export * from "./files/paths.ts";
export * from "./files/project-files.ts";
export * from "./files/toml.ts";
export * from "./limits.ts";
export { type Family, startFamily } from "./process/family.ts";
export { findProgram } from "./process/find.ts";
export { captureProgram, keepTail, lastLines, type ProgramResult } from "./process/run.ts";
export { deliverSignals, type Interrupted, undoOnSignal } from "./process/signals.ts";
export { splitEntryPoints } from "./project/entry-points.ts";
export * from "./project/fields.ts";
export { defaultLicenseFiles, usualLicenseFiles } from "./project/license.ts";
export { extendValue } from "./project/merge.ts";
export { readmeContentType } from "./project/readme.ts";
export { splitAtCommas } from "./project/validate.ts";
export * from "./resolve/dialect.ts";
export * from "./resolve/provider.ts";
export { checkLineLength } from "./standards/lines.ts";
export * from "./standards/marker.ts";
export * from "./standards/names.ts";
export * from "./standards/requirement.ts";
export * from "./standards/source-date.ts";
export * from "./standards/specifier.ts";
export * from "./standards/version.ts";

/** A normalised SPDX expression. The lists of licences are only loaded for this. */
export async function licenseExpression(text: string): Promise<string> {
  const { normalizeLicenseExpression } = await import("./standards/spdx.ts");
  return normalizeLicenseExpression(text);
}
