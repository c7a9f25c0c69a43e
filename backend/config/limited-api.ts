import { join } from "node:path";
import { DynametaError, type Location, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Settings } from "../../core/resolve/provider.ts";
import type { OpenedProject } from "../../core/resolve/result.ts";

interface Given {
  readonly value: unknown;
  readonly location?: Location;
}

/** The PyO3 feature for the `py-limited-api` option of setuptools' `bdist_wheel`, if it is set. */
export async function limitedApiFeature(
  opened: OpenedProject,
  settings: Settings,
): Promise<string | undefined> {
  const given = inBuildOptions(settings) ?? inPyproject(opened) ?? (await inSetupCfg(opened));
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
  const { parseConfig } = await import("../../providers/text/configparser.ts");
  const config = parseConfig(files.readText("setup.cfg"), join(root, "setup.cfg"));
  const section = config.get("bdist_wheel");
  return section?.get("py_limited_api") ?? section?.get("py-limited-api");
}
