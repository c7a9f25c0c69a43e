import { join } from "node:path";
import type { ProjectFiles } from "../../../core/files/project-files.ts";
import {
  dictionaryOf,
  entriesOf,
  listOf,
  type Option,
  optionsOf,
} from "../../../dialects/setuptools/cfg-options.ts";
import { type Config, parseConfig } from "../../../static-python/configparser.ts";
import type { Setting } from "./declared.ts";

type Read = (option: Option, config: Config) => unknown;

const list = ({ text }: Option) => listOf(text());

/** The keys of `[options]`: their names in `[tool.setuptools]`, and how each reads. */
const OPTIONS: Readonly<Record<string, readonly [key: string, read: Read]>> = {
  packages: ["packages", packages],
  py_modules: ["py-modules", list],
  scripts: ["script-files", list],
  package_dir: ["package-dir", dictionaryOf],
  cmdclass: ["cmdclass", dictionaryOf],
  include_package_data: ["include-package-data", ({ text }) => /^(1|true|yes)$/i.test(text())],
};

const LIST_SECTIONS = ["package_data", "exclude_package_data", "data_files"];

/** What setup.cfg says about files. */
export function setupCfgKeys(files: ProjectFiles): Map<string, Setting> {
  const file = join(files.root, "setup.cfg");
  const config = parseConfig(files.readText(file), file);
  const settings = new Map<string, Setting>();
  const options = optionsOf(config, "options");
  for (const [name, [key, read]] of Object.entries(OPTIONS)) {
    const option = options.get(name);
    if (option) settings.set(key, { value: read(option, config), locate: () => option.location });
  }
  for (const name of LIST_SECTIONS.filter((name) => config.has(`options.${name}`))) {
    const value = Object.fromEntries(listsOf(config, `options.${name}`));
    settings.set(name.replaceAll("_", "-"), { value, locate: () => ({ file }) });
  }
  return settings;
}

function packages(option: Option, config: Config): unknown {
  const text = option.text();
  if (text !== "find:" && text !== "find_namespace:") return listOf(text);
  const given = listsOf(config, "options.packages.find").filter(
    ([key, items]) => ["where", "include", "exclude"].includes(key) && items.length > 0,
  );
  return { find: { ...Object.fromEntries(given), namespaces: text !== "find:" } };
}

function listsOf(config: Config, name: string): [string, string[]][] {
  return [...entriesOf(config, name)].map(([key, option]) => [key, list(option)]);
}
