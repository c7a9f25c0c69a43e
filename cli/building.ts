import { dirname, join, resolve } from "node:path";
import { type BuildFlags, parseFlags, WHEEL_FLAGS } from "../backend/config/flags.ts";
import type { BuildRequest } from "../backend/request.ts";
import { printDiagnostic, printStatus } from "../core/diagnostics/console.ts";
import { DynametaError } from "../core/diagnostics/diagnostic.ts";
import { ancestorsOf, relativePosix, statIfExists } from "../core/files/paths.ts";
import { type Arguments, UsageError } from "./command.ts";

/** maturin takes several words after these flags. Their form tells them from a project's path. */
const FURTHER_VALUES = {
  interpreter: /(^|[/\\])(python|pypy|graalpy)[^/\\]*$|^\d+\.\d+t?$/,
  compatibility: /^((many|musl)linux.*|linux|off|pypi)$/,
  manylinux: /^((many|musl)linux.*|\d[\d_]*|off)$/,
  strip: /^(true|false)$/,
};

/** What `build` and `develop` take from a command line. Its paths start from our directory. */
export function readBuildCommand(
  args: Arguments,
  outputDirectory: string,
): { request: BuildRequest; flags: BuildFlags } {
  // Only after `--` can a positional start with a hyphen, and what follows is rustc's.
  const cut = args.positionals.findIndex((word) => word.startsWith("-"));
  const words = cut === -1 ? args.positionals : args.positionals.slice(0, cut);
  const [given, extra] = words.filter((word) => flagOf(word, args) === undefined);
  if (extra !== undefined) {
    throw new UsageError(
      `unexpected argument \`${extra}\``,
      "repeat a flag for each of its values",
    );
  }
  const { "manifest-path": manifest, ...flags } = readFlags([
    ...Object.keys(WHEEL_FLAGS).flatMap((name) => wordsOf(args, name)),
    ...words.flatMap((word) => {
      const name = flagOf(word, args);
      return name === undefined ? [] : [`--${name}`, word];
    }),
    ...(cut === -1 ? [] : ["--", ...args.positionals.slice(cut)]),
  ]);
  const path = given ?? (manifest === undefined ? "." : projectAbove(resolve(manifest)));
  const root = statIfExists(path)?.isFile() ? dirname(path) : path;
  const targetDirectory = flags["target-dir"] || process.env.CARGO_TARGET_DIR;
  const shown = new Set<string>();
  const request: BuildRequest = {
    path,
    outputDirectory: resolve(outputDirectory),
    caller: "command",
    // As a setting, the manifest counts for the sdist too.
    settings: {
      ...args.settings(),
      ...(manifest && { "manifest-path": relativePosix(resolve(root), resolve(manifest)) }),
    },
    environment: process.env,
    strict: args.has("strict"),
    onWarning(warning) {
      // The sdist and each wheel would all give the same ones.
      if (!shown.has(warning.message)) printDiagnostic(warning);
      shown.add(warning.message);
    },
    onStatus: flags.quiet ? () => {} : printStatus,
  };
  const interpreter = flags.interpreter?.map((name) => (/[/\\]/.test(name) ? resolve(name) : name));
  return {
    request,
    flags: {
      ...flags,
      ...(interpreter && { interpreter }),
      ...(targetDirectory && { "target-dir": resolve(targetDirectory) }),
    },
  };
}

function readFlags(words: readonly string[]): BuildFlags {
  try {
    return parseFlags(words);
  } catch (error) {
    throw error instanceof DynametaError ? new UsageError(error.message, error.help) : error;
  }
}

/** The flag that a word without one of its own belongs to. */
function flagOf(word: string, args: Arguments): string | undefined {
  const flags = Object.entries(FURTHER_VALUES);
  const [name] = flags.find(([each, form]) => args.has(each) && form.test(word)) ?? [];
  const isPath = word.endsWith(".toml") || statIfExists(word)?.isDirectory();
  return isPath ? undefined : name;
}

function wordsOf(args: Arguments, name: string): string[] {
  const values = args.values(name).map((value) => `--${name}=${value}`);
  return values.length === 0 && args.has(name) ? [`--${name}`] : values;
}

function projectAbove(manifest: string): string {
  const isProject = (directory: string) => statIfExists(join(directory, "pyproject.toml"));
  return ancestorsOf(dirname(manifest)).find(isProject) ?? dirname(manifest);
}
