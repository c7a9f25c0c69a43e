import { join } from "node:path";
import { DynametaError, quote, type Warn } from "../../../core/diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../../../core/files/project-files.ts";
import type { Table } from "../../../core/files/toml.ts";
import { Imported, importedIn } from "../../../dialects/setuptools/literal-arguments.ts";
import { namedArguments, scanSetupPy } from "../../../dialects/setuptools/scan-setup-py.ts";
import type { Setting } from "./declared.ts";

/** Keywords of `setup()`, and their names in `[tool.setuptools]`. */
const KEYWORDS = new Map([
  ["packages", "packages"],
  ["py_modules", "py-modules"],
  ["package_dir", "package-dir"],
  ["package_data", "package-data"],
  ["exclude_package_data", "exclude-package-data"],
  ["include_package_data", "include-package-data"],
  ["scripts", "script-files"],
  ["data_files", "data-files"],
]);

/** What setup.py says about files for certain. It is never run, so the rest gets a warning. */
export async function setupPyKeys(
  files: ProjectFiles,
  warn: Warn,
  outranking: Table,
): Promise<Map<string, Setting>> {
  const file = join(files.root, "setup.py");
  const { keywords } = await scanSetupPy(files.readText(file, "python"), file);
  const settings = new Map<string, Setting>();
  const extensions = keywords.get("ext_modules");
  if (extensions !== undefined)
    settings.set("ext-modules", { value: [], locate: () => extensions.location });
  const commands = keywords.get("cmdclass");
  if (commands !== undefined) {
    warn("`cmdclass` has no effect, because setup.py is never run", {
      location: commands.location,
      help: "if these commands make files, do that in build.rs or before the build",
    });
  }
  for (const [keyword, key] of KEYWORDS) {
    const given = keywords.get(keyword);
    if (given === undefined || given.value === null || key in outranking) continue;
    const { location } = given;
    const value = settingOf(key, await given.certain().catch(unlessUncertain));
    if (value !== undefined) settings.set(key, { value, locate: () => location });
    else {
      warn(`${quote(keyword)} in setup.py has no effect, because only running it would give it`, {
        location,
        help: `declare \`${key}\` under \`[tool.setuptools]\` in pyproject.toml`,
      });
    }
  }
  return settings;
}

function unlessUncertain(error: unknown): undefined {
  if (!(error instanceof DynametaError)) throw error;
}

function settingOf(key: string, value: unknown): unknown {
  if (key === "packages" && value instanceof Imported) return findSetting(value);
  if (importedIn(value) !== undefined) return undefined;
  const isPairs = key === "data-files" && Array.isArray(value) && value.every(Array.isArray);
  return isPairs ? Object.fromEntries(value) : value;
}

function findSetting(call: Imported): unknown {
  const match = /^setuptools\.find_(namespace_)?packages$/.exec(call.name);
  if (match === null || call.arguments === undefined) return undefined;
  const given = [...namedArguments(call, ["where", "exclude", "include"])].map(
    ([name, { value }]) => [name, name === "where" ? [value] : value],
  );
  if (importedIn(given) !== undefined) return undefined;
  return { find: { ...Object.fromEntries(given), namespaces: match[1] !== undefined } };
}
