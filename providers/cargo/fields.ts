import { dirname, extname, resolve } from "node:path";
import {
  DynametaError,
  defaultLicenseFiles,
  type Field,
  formatVersion,
  licenseExpression,
  type ProviderContext,
  parseVersion,
  quote,
  relativePosix,
  type TomlDocument,
  valueAt,
} from "../../core/sdk.ts";
import { peopleIn } from "../text/people.ts";
import { type PackageValue, packageValue } from "./manifest.ts";

type Context = ProviderContext<unknown>;

interface Crate {
  readonly directory: string;
  get(key: string): Promise<PackageValue | undefined>;
}

const READERS = {
  name: async (crate) => textOf(await crate.get("name")),
  version,
  description: async (crate) => textOf(await crate.get("description"))?.replace(/\s+/g, unfold),
  readme,
  license,
  "license-files": licenseFiles,
  authors: async (crate) => textsOf(await crate.get("authors"))?.flatMap(peopleIn),
  keywords: async (crate) => textsOf(await crate.get("keywords")),
  urls,
} satisfies Partial<Record<Field, (crate: Crate, context: Context) => Promise<unknown>>>;

export const CARGO_FIELDS = Object.keys(READERS) as (keyof typeof READERS)[];

/** The value that maturin would take from `manifest` for the context's field, if there is one. */
export function cargoField(manifest: TomlDocument, context: Context): Promise<unknown> {
  const crate: Crate = {
    directory: dirname(manifest.file),
    async get(key) {
      const found = await packageValue(context, manifest, key);
      if (found !== undefined) context.origin(found.location);
      return found;
    },
  };
  return READERS[context.field as keyof typeof READERS](crate, context);
}

/** Most SemVer versions are PEP 440 versions as they stand, in another spelling. */
async function version(crate: Crate, context: Context): Promise<string | undefined> {
  const found = await crate.get("version");
  const text = textOf(found);
  if (text === undefined) return undefined;
  const parsed = parseVersion(text);
  if (parsed === undefined) {
    throw context.error(`the crate's version ${quote(text)} has no PEP 440 form`, {
      location: found?.location,
      help: "label a pre-release `-alpha.N`, `-beta.N`, `-rc.N` or `-dev.N`",
    });
  }
  const converted = formatVersion(parsed);
  if (parsed.post !== undefined && !/post/i.test(text)) {
    context.warn(`the pre-release ${quote(text)} becomes the post-release ${quote(converted)}`, {
      location: found?.location,
      help: "label it, as in `1.0.0-rc.1`, or `1.0.0-post.1` if a post-release is meant",
    });
  }
  return converted;
}

/** Cargo's guesses, then the one that maturin adds. */
const README_NAMES = ["README.md", "README.txt", "README", "README.rst"];

async function readme(crate: Crate, context: Context): Promise<unknown> {
  const found = await crate.get("readme");
  if (found?.value === false) return undefined;
  let path: string | undefined;
  if (found !== undefined) {
    path = await existingFile(
      found.value === true ? { ...found, value: "README.md" } : found,
      context,
    );
  }
  for (const name of README_NAMES) {
    const guess = resolve(crate.directory, name);
    if (path === undefined && (await context.exists(guess))) path = guess;
  }
  if (path === undefined) return undefined;
  context.origin({ file: path });
  return { text: await context.readText(path), "content-type": contentTypeOf(path) };
}

/** With the parameters that maturin writes. */
function contentTypeOf(path: string): string {
  const suffix = extname(path).toLowerCase();
  if ([".md", ".markdown"].includes(suffix)) return "text/markdown; charset=UTF-8; variant=GFM";
  return suffix === ".rst" ? "text/x-rst; charset=UTF-8" : "text/plain; charset=UTF-8";
}

async function license(crate: Crate, context: Context): Promise<unknown> {
  const found = await crate.get("license");
  const text = textOf(found);
  if (text === undefined) return undefined;
  try {
    // Cargo still takes `/` for OR.
    return await licenseExpression(text.replaceAll("/", " OR "));
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    context.warn(`the crate's license ${quote(text)} is kept as free text`, {
      location: found?.location,
      notes: [error.message],
      help: "write an SPDX expression, such as `MIT OR Apache-2.0`",
    });
    return { text };
  }
}

/** The crate's licence file comes in addition to those that are found by default. */
async function licenseFiles(crate: Crate, context: Context): Promise<string[] | undefined> {
  const found = await crate.get("license-file");
  if (found === undefined) return undefined;
  const own = relativePosix(context.root, await existingFile(found, context));
  return [...new Set([own, ...defaultLicenseFiles(context.root, context.pyproject)])];
}

const URL_LABELS = {
  homepage: "Homepage",
  documentation: "Documentation",
  repository: "Source Code",
};

async function urls(crate: Crate, context: Context): Promise<unknown> {
  const table: Record<string, string> = {};
  for (const [key, label] of Object.entries(URL_LABELS)) {
    const url = textOf(await crate.get(key));
    if (url !== undefined) table[label] = url;
  }
  if (context.key !== undefined) return valueAt(table, [context.key]);
  return Object.keys(table).length > 0 ? table : undefined;
}

/** A file that the manifest names must exist: "nothing here" would drop it in silence. */
async function existingFile(found: PackageValue, context: Context): Promise<string> {
  const written = textOf(found) ?? "";
  const path = resolve(found.directory, written);
  if (await context.exists(path)) return path;
  throw context.error(`${quote(written)} does not exist`, {
    location: found.location,
    help: "create the file, or correct the path, which starts from this manifest's directory",
  });
}

/** A summary is one line. */
function unfold(space: string): string {
  return /[\r\n]/.test(space) ? " " : space;
}

function textOf(found: PackageValue | undefined): string | undefined {
  if (found === undefined) return undefined;
  if (typeof found.value === "string") return found.value.trim() || undefined;
  throw wrongType(found, "a string");
}

function textsOf(found: PackageValue | undefined): string[] | undefined {
  if (found === undefined) return undefined;
  const { value } = found;
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) {
    return value.length > 0 ? value : undefined;
  }
  throw wrongType(found, "a list of strings");
}

function wrongType({ location }: PackageValue, expected: string): Error {
  return new DynametaError(`this value must be ${expected}`, {
    location,
    help: `write ${expected}, or inherit it with \`{ workspace = true }\``,
  });
}
