import type { OpenedProject } from "../../core/resolve/opened.ts";
import { DynametaError, quote, type Settings, type Warn } from "../../core/sdk.ts";
import { type Given, openedSetuptools } from "../setuptools/project.ts";

/** The PyO3 feature for the `py-limited-api` option of setuptools' `bdist_wheel`, if it is set. */
export async function limitedApiFeature(
  opened: OpenedProject,
  settings: Settings,
  warn: Warn,
): Promise<string | undefined> {
  const options = [settings["--build-option"] ?? []].flat().join(" ");
  const flag = /--py-limited-api[= ](\S+)/.exec(options)?.[1];
  const given: Partial<Given> | undefined = flag
    ? { value: flag }
    : await openedSetuptools(opened).commandOption("bdist_wheel", "py_limited_api");
  if (given === undefined || given.value === false) return undefined;
  if (given.value instanceof DynametaError) {
    warn(`\`options\` in setup.py has no effect: ${given.value.message}`, {
      location: given.value.location,
      help: "for an abi3 wheel, set `py-limited-api` under `[tool.distutils.bdist_wheel]`",
    });
    return undefined;
  }
  const version = /^cp(3\d+)$/.exec(String(given.value))?.[1];
  if (version !== undefined) return `abi3-py${version}`;
  throw new DynametaError(`${quote(String(given.value))} is not a value for \`py-limited-api\``, {
    location: given.location,
    help: "name the oldest CPython that the wheel is for, such as `cp39`",
  });
}
