/** Where dynameta itself is installed from. A bare name is refused: on an index, it is not ours. */

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { normalizeName } from "../../core/standards/names.ts";
import { parseRequirement } from "../../core/standards/requirement.ts";

/** The URL that a value of `--from` stands for: a URL, `dynameta @ URL`, or a path. */
export function parseOrigin(text: string): string {
  const url = text.replace(/^\s*dynameta\s*@\s*/, "");
  if (/^(git\+)?(https?|ssh|file):\/\/\S+$/.test(url) && URL.canParse(url)) {
    if (new URL(url).password === "") return url;
    throw new DynametaError("the URL to install dynameta from holds a password", {
      help: "it would be written into the project; let git or pip find the password instead",
    });
  }
  if (/[/\\]|\.(whl|tar\.gz)$/.test(text) && statIfExists(text) !== undefined) {
    return pathToFileURL(resolve(text)).href;
  }
  throw new DynametaError(`${quote(text)} is neither a URL nor a path to install dynameta from`, {
    notes: ["dynameta is on no package index, where its name could be anyone's"],
    help: "give `git+https://HOST/dynameta.git@COMMIT`, or the URL or path of its wheel",
  });
}

export function isLocal(url: string): boolean {
  return /^(git\+)?file:/.test(url);
}

/** Parts `build-system.requires` into the URL that it gives for dynameta, and all else. */
export function splitRequirements(requires: readonly string[]): {
  origin: string | undefined;
  others: string[];
} {
  const isOurs = (text: string): boolean =>
    normalizeName(parseRequirement(text).name) === "dynameta";
  const own = requires.find(isOurs);
  return {
    origin: own && parseRequirement(own).url,
    others: requires.filter((text) => !isOurs(text)),
  };
}
