import { join } from "node:path";
import {
  DynametaError,
  type Location,
  quote,
  type Warn,
} from "../../core/diagnostics/diagnostic.ts";
import { valueAt } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { Settings } from "../../core/resolve/provider.ts";

interface Given {
  readonly value: unknown;
  readonly location?: Location;
}

/** The PyO3 feature for the `py-limited-api` option of setuptools' `bdist_wheel`, if it is set. */
export async function limitedApiFeature(
  opened: OpenedProject,
  settings: Settings,
  warn: Warn,
): Promise<string | undefined> {
  const given =
    inBuildOptions(settings) ??
    inPyproject(opened) ??
    (await inSetupCfg(opened)) ??
    (await inSetupPy(opened, warn));
  if (given === undefined || given.value === false) return undefined;
  const version = /^cp(3\d+)$/.exec(String(given.value))?.[1];
  if (version !== undefined) return `abi3-py${version}`;
  throw new DynametaError(`${quote(String(given.value))} is not a value for \`py-limited-api\``, {
    location: given.location,
    help: "name the oldest CPython that the wheel is for, such as `cp39`",
  });
}

function inBuildOptions(settings: Settings): Given | undefined {
  const options = [settings["--build-option"] ?? []].flat().join(" ");
  const value = /--py-limited-api[= ](\S+)/.exec(options)?.[1];
  return value === undefined ? undefined : { value };
}

function inPyproject({ pyproject }: OpenedProject): Given | undefined {
  for (const command of ["bdist_wheel", "bdist-wheel"]) {
    for (const key of ["py-limited-api", "py_limited_api"]) {
      const path = ["tool", "distutils", command, key];
      const value = pyproject.get(...path);
      if (value !== undefined) return { value, location: pyproject.locate(...path) };
    }
  }
  return undefined;
}

async function inSetupCfg({ root, files }: OpenedProject): Promise<Given | undefined> {
  if (!files.exists("setup.cfg")) return undefined;
  const { parseConfig } = await import("../../static-python/configparser.ts");
  const config = parseConfig(files.readText("setup.cfg"), join(root, "setup.cfg"));
  const section = config.get("bdist_wheel");
  return section?.get("py_limited_api") ?? section?.get("py-limited-api");
}

async function inSetupPy({ root, files }: OpenedProject, warn: Warn): Promise<Given | undefined> {
  const text = files.exists("setup.py") ? files.readText("setup.py", "python") : "";
  if (!text.includes("bdist_wheel") || !text.includes("py_limited_api")) return undefined;
  const { scanSetupPy } = await import("../setuptools/scan-setup-py.ts");
  const options = (await scanSetupPy(text, join(root, "setup.py"))).keywords.get("options");
  if (options === undefined) return undefined;
  try {
    const value = valueAt(await options.certain(), ["bdist_wheel", "py_limited_api"]);
    return value === undefined || value === null
      ? undefined
      : { value, location: options.location };
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    warn(`\`options\` in setup.py has no effect: ${error.message}`, {
      location: error.location,
      help: "for an abi3 wheel, set `py-limited-api` under `[tool.distutils.bdist_wheel]`",
    });
    return undefined;
  }
}
