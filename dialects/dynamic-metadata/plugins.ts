/** Which plugins need no Python, and which fields those that do are known to set. */

import type { DialectContext, Field } from "../../core/sdk.ts";
import type { Entry, EntryConfig } from "./entry.ts";

type Plugin = (config: EntryConfig, dialect: DialectContext) => Entry | Promise<Entry>;

const fromFiles = () => import("./file-plugins.ts");
const fromValues = () => import("./value-plugins.ts");
const fromTools = () => import("./tool-plugins.ts");

const NATIVE_PLUGINS = new Map<string, () => Promise<Plugin>>([
  ["dynamic_metadata.ast", async () => (await fromFiles()).ast],
  ["dynamic_metadata.fields", async () => (await fromValues()).fields],
  ["dynamic_metadata.from_file", async () => (await fromFiles()).fromFile],
  ["dynamic_metadata.readme_fragment", async () => (await fromFiles()).readmeFragment],
  ["dynamic_metadata.regex", async () => (await fromFiles()).regex],
  ["dynamic_metadata.static", async () => (await fromValues()).verbatim],
  ["dynamic_metadata.substitute", async () => (await fromValues()).substitution],
  ["dynamic_metadata.template", async () => (await fromValues()).template],
  ["dynamic_metadata.testing", async () => (await fromValues()).testing],
  ["scikit_build_core.metadata.fancy_pypi_readme", async () => (await fromTools()).fancyReadme],
  ["scikit_build_core.metadata.regex", async () => (await fromFiles()).regex],
  ["scikit_build_core.metadata.setuptools_scm", async () => (await fromTools()).setuptoolsScm],
  ["scikit_build_core.metadata.template", async () => (await fromValues()).template],
]);

const KNOWN_FIELDS = new Map<string, Field[]>([
  ["dynamic_metadata.pin_installed", ["dependencies"]],
  ["vcs_versioning", ["version"]],
]);

export async function loadEntry(config: EntryConfig, dialect: DialectContext): Promise<Entry> {
  const { name, path, legacyField } = config;
  const isInstalled = path === undefined;
  const native = isInstalled ? NATIVE_PLUGINS.get(name) : undefined;
  if (native !== undefined) {
    const settings = legacyField ? { ...config.settings, field: legacyField } : config.settings;
    return (await native())({ ...config, settings }, dialect);
  }
  const { pythonEntry } = await import("./python-entry.ts");
  const known = isInstalled ? KNOWN_FIELDS.get(name) : undefined;
  return pythonEntry(config, legacyField ? [legacyField] : known, [...NATIVE_PLUGINS.keys()]);
}
