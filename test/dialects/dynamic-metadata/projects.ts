/** An inline TOML value. JSON's strings and arrays are TOML's too. */
function toml(value) {
  if (typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(toml).join(", ")}]`;
  const pairs = Object.entries(value).map(([key, item]) => `"${key}" = ${toml(item)}`);
  return `{ ${pairs.join(", ")} }`;
}

/** A description for `makeProject`, with one `[[tool.dynamic-metadata]]` for each entry. */
export function withEntries(dynamic, entries, rest = {}) {
  const lines = entries.flatMap((entry) => [
    "[[tool.dynamic-metadata]]",
    ...Object.entries(entry).map(([key, value]) => `${key} = ${toml(value)}`),
  ]);
  return { ...rest, dynamic, tool: [rest.tool ?? "", ...lines].join("\n") };
}

export const bundled = (name, settings) => ({ provider: `dynamic_metadata.${name}`, ...settings });

export const CARGO = {
  "Cargo.toml": '[package]\nname = "demo"\nversion = "0.3.1"\n',
  "src/lib.rs": "",
};

/** The files that turn a project into its unpacked sdist. */
export function asSdist(resolved) {
  const record = resolved.sdistRecord(".");
  return { "PKG-INFO": resolved.metadata, ...(record && { [record.path]: record.text }) };
}
