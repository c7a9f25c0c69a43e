import { extname } from "node:path";
import { located, quote } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import { isTable } from "../files/toml.ts";
import type { Readme } from "./fields.ts";
import type { RawValue } from "./raw-value.ts";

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

export function readReadme(raw: RawValue, files: ProjectFiles): Readme {
  if (typeof raw.value === "string") {
    if (/^#+ |\n/.test(raw.value)) {
      throw raw.error(
        "a `readme` that is a string is a path, and this is a text",
        'give a table: `{ text = "...", content-type = "text/markdown" }`',
      );
    }
    const type = readmeContentType(raw.value);
    if (type === undefined) {
      throw raw.error(
        `the suffix of ${quote(raw.value)} does not tell the readme's content type`,
        'write `readme = { file = "README", content-type = "text/plain" }`',
      );
    }
    return { text: readFileAt(raw, files), "content-type": type };
  }
  if (!isTable(raw.value)) throw raw.wrongType("a path or a table", '"README.md"');
  raw.expectKeys(["file", "text", "content-type"]);
  const type = raw.child("content-type");
  if (type.value === undefined) {
    throw raw.error(
      "a `readme` table needs `content-type`",
      'add `content-type = "text/markdown"`',
    );
  }
  return { "content-type": checkContentType(type), text: readFileOrText(raw, files) };
}

/** The content of a table that has either `file` or `text`. */
export function readFileOrText(raw: RawValue, files: ProjectFiles): string {
  const file = raw.child("file");
  const text = raw.child("text");
  if ((file.value === undefined) === (text.value === undefined)) {
    throw raw.error(`${raw.name} needs either \`file\` or \`text\``, "give exactly one of them");
  }
  return file.value === undefined ? text.text().replace(/\r\n?/g, "\n") : readFileAt(file, files);
}

function readFileAt(raw: RawValue, files: ProjectFiles): string {
  const path = raw.line();
  return located(raw.location, () => files.readText(path));
}

function checkContentType(raw: RawValue): string {
  const text = raw.line();
  const [type = "", ...parameters] = text.split(";").map((part) => part.trim());
  if (![...CONTENT_TYPES.values()].includes(type.toLowerCase())) {
    throw raw.error(
      `${quote(type)} is no content type for a readme`,
      "use text/markdown, text/x-rst or text/plain",
    );
  }
  for (const parameter of parameters) {
    if (
      !/^(charset="?utf-8"?)$/i.test(parameter) &&
      !/^variant="?(GFM|CommonMark)"?$/.test(parameter)
    ) {
      throw raw.error(
        `${quote(parameter)} is no parameter of a readme's content type`,
        "use `charset=UTF-8`, `variant=GFM` or `variant=CommonMark`",
      );
    }
  }
  return text.replace(/charset="?utf-8"?/i, "charset=UTF-8");
}
