import { splitAtCommas } from "../project/validate.ts";
import { MetadataMessage } from "./metadata-message.ts";

const MULTIPLE_USE = new Set([
  "classifier",
  "dynamic",
  "import-name",
  "import-namespace",
  "license-file",
  "obsoletes",
  "obsoletes-dist",
  "platform",
  "project-url",
  "provides",
  "provides-dist",
  "provides-extra",
  "requires",
  "requires-dist",
  "requires-external",
  "supported-platform",
]);

/** Core metadata in the JSON form of PEP 566. */
export function toMetadataJson(metadata: string): Record<string, string | string[]> {
  const message = new MetadataMessage(metadata, "METADATA");
  const entries = message.names.map((name): [string, string | string[]] => {
    const key = name.replaceAll("-", "_");
    if (MULTIPLE_USE.has(name)) return [key, message.all(name)];
    // Like pip, this keeps the indentation of a value that spans lines.
    const value = message.all(name)[0] ?? "";
    return [key, name === "keywords" ? splitAtCommas(value) : value];
  });
  if (message.body !== "") entries.push(["description", message.body]);
  return Object.fromEntries(entries);
}
