/** What setup.py does beside giving values, none of which happens unless it is run. */

import { posix } from "node:path";
import { DynametaError, isTable, quote, type Source, type Warn } from "../../core/sdk.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunningSource } from "../shared/needs-running.ts";
import { METADATA_KEYWORDS } from "./fields.ts";
import type { SetupCall, SetupKeyword } from "./setup-call.ts";
import { causeOf, unknownIn } from "./unknowns.ts";

/** Each compiles or generates a part of the wheel. */
const BUILDING =
  /^(ext_modules|cffi_modules|libraries|headers|milksnake_tasks|build_golang|cmake_\w+|\w+_extensions)$/;

/** Read elsewhere, or of no effect on a wheel. */
const HARMLESS = [
  ...["packages", "py_modules", "package_dir", "package_data", "exclude_package_data"],
  ...["include_package_data", "data_files", "scripts", "rust_extensions", "options"],
  ...["zip_safe", "eager_resources", "platforms", "provides", "requires", "obsoletes"],
  ...["setup_requires", "dependency_links", "tests_require", "test_suite", "test_loader"],
  ...["use_scm_version", "setuptools_git_versioning", "pbr", "command_options", "ext_package"],
];

/** The commands that run on the way to an sdist or a wheel. */
const BUILD_COMMANDS =
  /^(build|install|bdist_wheel|sdist|egg_info|dist_info|editable_wheel|develop)/;

export const IN_BUILD_RS =
  "dynameta compiles only Rust and runs no Python: do this work in build.rs, or keep setuptools";

/** Refuses the arguments of `setup()` that build something, and warns of all else that may. */
export function checkBuildSteps(call: SetupCall, warn: Warn, refuse: Warn = fail): void {
  for (const [keyword, argument] of call.keywords) {
    const { location, value } = argument;
    const isEmpty =
      value !== undefined &&
      (!value || (typeof value === "object" && Object.keys(value).length === 0));
    if (isEmpty || HARMLESS.includes(keyword) || METADATA_KEYWORDS.includes(keyword)) continue;
    if (BUILDING.test(keyword)) {
      refuse(`setuptools' ${quote(keyword)} is not supported`, {
        location,
        notes: ["the wheel would lack what it builds"],
        help: IN_BUILD_RS,
      });
      continue;
    }
    if (keyword === "cmdclass" && !replacesCommand(argument, BUILD_COMMANDS)) continue;
    warn(`${quote(keyword)} has no effect, because setup.py is never run`, {
      location,
      help: "if it makes files, do that in build.rs or before the build; if not, remove it",
    });
  }
  if (call.hidden !== undefined) {
    warn(
      "only running setup.py would tell all that it gives to `setup()`, so the build may lack files",
      {
        location: call.hidden,
        notes: causeOf(call.cause),
        help: "give `setup()` its arguments directly, or declare them under `[tool.setuptools]`",
      },
    );
  }
  const help = "if the build needs those files, make them in build.rs or before the build";
  if (call.filesDoubt !== undefined) {
    warn("setup.py may make or change files, but is never run", {
      location: call.filesDoubt.location,
      help,
    });
  }
  for (const path of call.written ?? [])
    warn(`setup.py writes ${quote(path)}, but is never run`, { help });
}

function fail(...[message, details]: Parameters<Warn>): never {
  throw new DynametaError(message, details);
}

/** `source`, unless setup.py may first change the file that it reads, or the metadata afterwards. */
export function unlessChanged(keyword: string, source: Source, call: SetupCall): Source {
  const { location, options } = source;
  const paths = [options.file ?? []].flat().map((path) => posix.normalize(String(path)));
  const isAttr = options.attr !== undefined;
  const written = call.written?.find(
    (path) => paths.includes(path) || (isAttr && path.endsWith(".py")),
  );
  if (written !== undefined) {
    return needsRunningSource("setup.py", location, [`the script itself writes ${quote(written)}`]);
  }
  const doubt = isAttr || paths.length > 0 ? call.filesDoubt : undefined;
  const ownClass = keyword === "version" ? metadataClass(call) : undefined;
  if (doubt === undefined && ownClass === undefined) return source;
  return computedSource("setuptools", location, (context) => {
    context.warn(
      doubt
        ? "setup.py may change the files that metadata is read from"
        : "this class may change the metadata",
      {
        location: (doubt ?? ownClass)?.location,
        notes: ["setup.py is never run, so that would not show"],
      },
    );
    return context.resolveSource(source);
  });
}

function metadataClass({ keywords }: SetupCall): SetupKeyword | undefined {
  const commands = keywords.get("cmdclass");
  const isNamed = commands && unknownIn(commands.partial) !== commands.partial;
  return isNamed && replacesCommand(commands, /^(egg|dist)_info$/)
    ? commands
    : keywords.get("distclass");
}

function replacesCommand({ partial }: SetupKeyword, commands: RegExp): boolean {
  if (unknownIn(partial) === partial || !isTable(partial)) return true;
  return Object.keys(partial).some((command) => commands.test(command));
}
