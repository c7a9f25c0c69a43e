import { extname } from "node:path";
import { located, quote } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import { isTable } from "../files/toml.ts";
import type { Readme } from "./fields.ts";
import type { Site } from "./raw-value.ts";

const CONTENT_TYPES = new Map([
  [".md", "text/markdown"],
  [".markdown", "text/markdown"],
  [".rst", "text/x-rst"],
  [".txt", "text/plain"],
]);

/** The content type that a readme's suffix implies. */
export function readmeContentType(path: string): string | undefined {
  return CONTENT_TYPES.get(extname(path).toLowerCase());
}

export function readReadme(site: Site, files: ProjectFiles): Readme {
  if (typeof site.value === "string") {
    if (/^#+ |\n/.test(site.value)) {
      throw site.error(
        "a `readme` that is a string is a path, and this is a text",
        'give a table: `{ text = "...", content-type = "text/markdown" }`',
      );
    }
    const type = readmeContentType(site.value);
    if (type === undefined) {
      throw site.error(
        `the suffix of ${quote(site.value)} does not tell the readme's content type`,
        'write `readme = { file = "README", content-type = "text/plain" }`',
      );
    }
    return { text: readFileAt(site, files), "content-type": type };
  }
  if (!isTable(site.value)) throw site.wrongType("a path or a table", '"README.md"');
  site.expectKeys(["file", "text", "content-type"]);
  const type = site.child("content-type");
  if (type.value === undefined) {
    throw site.error(
      "a `readme` table needs `content-type`",
      'add `content-type = "text/markdown"`',
    );
  }
  return { "content-type": checkContentType(type), text: readFileOrText(site, files) };
}

/** The content of a table that has either `file` or `text`. */
export function readFileOrText(site: Site, files: ProjectFiles): string {
  const file = site.child("file");
  const text = site.child("text");
  if ((file.value === undefined) === (text.value === undefined)) {
    throw site.error(`${site.name} needs either \`file\` or \`text\``, "give exactly one of them");
  }
  return file.value === undefined ? text.text().replace(/\r\n?/g, "\n") : readFileAt(file, files);
}

function readFileAt(site: Site, files: ProjectFiles): string {
  const path = site.line();
  return located(site.location, () => files.readText(path));
}

function checkContentType(site: Site): string {
  const text = site.line();
  const [type = "", ...parameters] = text.split(";").map((part) => part.trim());
  if (![...CONTENT_TYPES.values()].includes(type.toLowerCase())) {
    throw site.error(
      `${quote(type)} is no content type for a readme`,
      "use text/markdown, text/x-rst or text/plain",
    );
  }
  for (const parameter of parameters) {
    if (
      !/^(charset="?utf-8"?)$/i.test(parameter) &&
      !/^variant="?(GFM|CommonMark)"?$/.test(parameter)
    ) {
      throw site.error(
        `${quote(parameter)} is no parameter of a readme's content type`,
        "use `charset=UTF-8`, `variant=GFM` or `variant=CommonMark`",
      );
    }
  }
  return text.replace(/charset="?utf-8"?/i, "charset=UTF-8");
}
