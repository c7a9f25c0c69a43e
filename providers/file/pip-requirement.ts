import { DynametaError, normalizeRequirement, quote } from "../../core/sdk.ts";

const SCHEME = /^[a-z][a-z\d+.-]+:/i;
const ARCHIVE = /\.(?:whl|zip|tar|tgz|tbz|txz|tar\.(?:gz|bz2|xz))$/i;
/** A `;` that starts a marker, as opposed to one that is part of a URL. */
const MARKER_AFTER_URL = /(?<=\s);|;(?=\s|\(*[a-z_.]+\s*(?:[<>]|[=!~]=|in\b|not\b))/;

/** A requirement as pip takes it, in PEP 508's form. `${VARIABLES}` stay as they are. */
export function standardRequirement(text: string): string {
  const named = /^([\w.-]+\s*(?:\[[^\]]*\]\s*)?)@\s*/.exec(text);
  if (named === null && !SCHEME.test(text)) {
    const name = /^[^\s[;<>=!~]*/.exec(text)?.[0] ?? "";
    if (/^\.|[/\\]/.test(name) || ARCHIVE.test(name)) throw localPath(text);
    return normalizeRequirement(text);
  }
  const rest = text.slice(named?.[0].length);
  const split = rest.search(MARKER_AFTER_URL);
  const url = split === -1 ? rest : rest.slice(0, split).trimEnd();
  const marker = split === -1 ? "" : ` ${rest.slice(split)}`;
  if (url !== "" && !SCHEME.test(url) && !url.startsWith("${")) throw localPath(url);
  if (named !== null) return normalizeRequirement(`${named[1]} @ ${url}${marker}`);
  if (/^file:(?!\/)/i.test(url)) throw localPath(url);
  return normalizeRequirement(nameUrl(url) + marker);
}

/** `name @ url`, by the URL's `#egg=` or the name of its wheel. */
function nameUrl(url: string): string {
  const [address = "", ...fragments] = url.split("#");
  const parameters = fragments.flatMap((fragment) => fragment.split("&"));
  const egg = parameters.find((parameter) => parameter.startsWith("egg="));
  const file = address.split("?")[0]?.split("/").at(-1) ?? "";
  const name = egg?.slice("egg=".length) ?? (file.endsWith(".whl") ? file.split("-")[0] : "");
  if (!name) {
    throw new DynametaError("the URL does not say which project it holds", {
      help: "put the name before it, as in `name @ https://...`",
    });
  }
  const kept = parameters.filter((parameter) => parameter !== egg);
  return `${name} @ ${kept.length === 0 ? address : `${address}#${kept.join("&")}`}`;
}

function localPath(path: string): DynametaError {
  return new DynametaError(`${quote(path)} is a local path, which cannot be a dependency`, {
    notes: ["the path will not exist where the package is installed"],
    help: "name the project instead, or move the line to a file that only developers install",
  });
}
