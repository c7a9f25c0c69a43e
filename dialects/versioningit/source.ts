import {
  type DialectContext,
  DynametaError,
  defineProvider,
  type GeneratedFile,
  type KeyPath,
  type ProviderContext,
  parseVersion,
  quote,
  type Source,
} from "../../core/sdk.ts";
import { buildTime, timestamp } from "../../providers/git/revision.ts";
import { versionFile } from "../../providers/git/version-file.ts";
import { formatPython, parseFormat } from "../../static-python/patterns/format.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { fallbackVersion } from "../shared/git-describe.ts";
import { noHistory, pluginSource, warnOfUnwritten } from "../shared/version-plugin.ts";
import { type Position, readPosition } from "./history.ts";
import { type Settings, schema } from "./settings.ts";

const NAME = "versioningit";

type Context = ProviderContext<Settings>;

const provider = defineProvider({
  name: NAME,
  options: schema,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const position = await readPosition(context);
    if (typeof position !== "string") return versionAt(position, context);
    const fallback = context.options["default-version"];
    if (fallback === undefined) throw noHistory(context, NAME, position);
    return fallbackVersion(context, "default-version", fallback, position);
  },
  generateFiles,
});

export const OWN_FILE = "versioningit.toml";

/** From `versioningit.toml` or pyproject.toml, where settings beside hatch's `source` come first. */
export async function versioningitSource(context: DialectContext): Promise<Source> {
  const hasOwnFile = await context.exists(OWN_FILE);
  const document = hasOwnFile ? await context.readToml(OWN_FILE) : context.pyproject;
  const { source, ...inHatch } = document.table("tool", "hatch", "version") ?? {};
  const isInHatch = source === NAME && Object.keys(inHatch).length > 0;
  const path = isInHatch ? ["tool", "hatch", "version"] : ["tool", NAME];
  return pluginSource(provider, schema, {
    table: isInHatch ? inHatch : (document.table(...path) ?? {}),
    locate: (below: KeyPath) => document.locate(...path, ...below),
  });
}

function versionAt({ tag, distance, dirty, fields }: Position, context: Context): string {
  const { options } = context;
  const version = versionInTag(tag, options);
  if (distance === 0 && !dirty) return version;
  const state = distance === 0 ? "dirty" : dirty ? "distance-dirty" : "distance";
  const named: Record<string, unknown> = {
    ...{ ...fields, version, base_version: version, vcs: "g", vcs_name: "git" },
    distance: BigInt(distance),
    next_version: nextVersion(version, options["next-version"].method),
    build_date: buildTime(context.environment),
  };
  const pieces = parseFormat(options.format[state]).map((piece) => {
    if (typeof piece === "string") return piece;
    const value = named[piece.name];
    return value instanceof Date
      ? strftime(value, piece.spec)
      : formatPython(piece.text, { named });
  });
  return pieces.join("");
}

function versionInTag(tag: string, { tag2version }: Settings): string {
  const { rmprefix, rmsuffix, regex } = tag2version;
  let text = tag.startsWith(rmprefix) ? tag.slice(rmprefix.length) : tag;
  if (text.endsWith(rmsuffix)) text = text.slice(0, text.length - rmsuffix.length);
  const match = regex === undefined ? undefined : new PythonRegex(regex).search(text);
  if (match !== undefined) text = match.named.get("version") ?? match.groups[0] ?? text;
  const isUnmatched = regex !== undefined && match === undefined && tag2version["require-match"];
  if (isUnmatched || !/^v*\d/.test(text)) {
    throw new DynametaError(`the nearest tag, ${quote(tag)}, holds no version`, {
      help: "set `vcs.match` and `tag2version` to fit the project's tags",
    });
  }
  return text.replace(/^v+/, "");
}

function nextVersion(version: string, method: Settings["next-version"]["method"]): string {
  if (method === "null") return version;
  const [, epoch = "", digits = "0"] = /^(\d+!)?(\d+(?:\.\d+)*)/.exec(version) ?? [];
  const release = digits.split(".").map(BigInt);
  const { pre, dev } = parseVersion(version) ?? {};
  if (method.endsWith("-release") && (pre ?? dev) !== undefined) return epoch + release.join(".");
  const next = method.startsWith("minor")
    ? [release[0], (release[1] ?? 0n) + 1n, 0n]
    : [...release.slice(0, -1), (release.at(-1) ?? 0n) + 1n];
  return epoch + next.join(".");
}

/** Where each directive's digits stand in `YYYYMMDDhhmmss`. */
const DIRECTIVES = new Map(
  Object.entries({ Y: [0, 4], y: [2, 4], m: [4, 6], d: [6, 8], H: [8, 10], M: [10, 12], S: [12] }),
);

function strftime(date: Date, format: string): string {
  return format.replace(/%(.?)/g, (directive, letter: string) => {
    const range = DIRECTIVES.get(letter);
    if (range !== undefined) return timestamp(date).slice(...range);
    throw new DynametaError(`${quote(directive)} in the format of a date is not supported`, {
      needsRunning: true,
      help: "use `%Y`, `%y`, `%m`, `%d`, `%H`, `%M` and `%S`",
    });
  });
}

async function generateFiles(context: Context): Promise<GeneratedFile[]> {
  const { write, onbuild } = context.options;
  if (onbuild?.["source-file"]) warnOfUnwritten(context, NAME, onbuild["source-file"]);
  if (write?.file === undefined) return [];
  const { file, template = file.endsWith(".py") ? '__version__ = "{version}"' : "{version}" } =
    write;
  const withVersion = template.replace(/\{normalized_version\b/g, "{version");
  return [await versionFile(context, file, `${withVersion}\n`)];
}
