import { join } from "node:path";
import type { ProjectFiles } from "../../../core/files/project-files.ts";
import {
  type Config,
  interpolate,
  parseConfig,
  sectionOf,
} from "../../../providers/text/configparser.ts";
import type { Setting } from "./declared.ts";

/** How a key of `[options]` reads, and its name in `[tool.setuptools]`. */
const OPTIONS: Readonly<Record<string, readonly [key: string, read: (text: string) => unknown]>> = {
  py_modules: ["py-modules", list],
  scripts: ["script-files", list],
  package_dir: ["package-dir", pairs],
  cmdclass: ["cmdclass", pairs],
  include_package_data: ["include-package-data", (text) => /^(1|true|yes)$/i.test(text)],
};

const LIST_SECTIONS = ["package_data", "exclude_package_data", "data_files"];

/** What setup.cfg says about files. */
export function setupCfgKeys(files: ProjectFiles): Map<string, Setting> {
  const file = join(files.root, "setup.cfg");
  const config = parseConfig(files.readText(file), file);
  const settings = new Map<string, Setting>();
  const options = sectionOf(config, "options");
  for (const [name, entry] of options) {
    const option = name.replaceAll("-", "_").toLowerCase();
    const locate = () => entry.location;
    if (option === "packages") {
      settings.set(option, { value: packages(interpolate(entry, options), config), locate });
    }
    const known = Object.hasOwn(OPTIONS, option) ? OPTIONS[option] : undefined;
    if (known) settings.set(known[0], { value: known[1](interpolate(entry, options)), locate });
  }
  for (const name of LIST_SECTIONS.filter((name) => config.has(`options.${name}`))) {
    const value = Object.fromEntries(listsOf(config, `options.${name}`));
    settings.set(name.replaceAll("_", "-"), { value, locate: () => ({ file }) });
  }
  return settings;
}

function packages(text: string, config: Config): unknown {
  if (text !== "find:" && text !== "find_namespace:") return list(text);
  const given = listsOf(config, "options.packages.find").filter(
    ([key, items]) => ["where", "include", "exclude"].includes(key) && items.length > 0,
  );
  return { find: { ...Object.fromEntries(given), namespaces: text !== "find:" } };
}

function listsOf(config: Config, name: string): [string, string[]][] {
  const section = sectionOf(config, name);
  return [...section].map(([key, entry]) => [key, list(interpolate(entry, section))]);
}

function list(text: string): string[] {
  const items = text.split(text.includes("\n") ? "\n" : ",");
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

/** An item without `=` gets no value, which the schema then reports. */
function pairs(text: string): Record<string, string | undefined> {
  return Object.fromEntries(
    list(text).map((item) => item.split("=", 2).map((part) => part.trim())),
  );
}
