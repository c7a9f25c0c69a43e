import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const PACKAGE = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(?:licen[cs]e|copying|notice)/i;

/** Writes the licence of every package that has code in one of esbuild's outputs. */
export function writeNotices(path, metafiles) {
  const directories = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([input]) => PACKAGE.exec(input) ?? []);
  const notices = [...new Set(directories)].map(noticeOf).sort();
  const opening = "dynameta's JavaScript contains the following packages.";
  writeFileSync(path, `${[opening, ...notices].join(`\n\n${"-".repeat(79)}\n`)}\n`);
}

function noticeOf(directory) {
  const read = (name) => readFileSync(join(directory, name), "utf8").trim();
  const { name, version, license, author } = JSON.parse(read("package.json"));
  const texts = readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map((entry) => read(entry.name));
  if (texts.length === 0) texts.push(`https://spdx.org/licenses/${license}.html`);
  const credit = author === undefined ? "" : `, by ${author.name ?? author}`;
  return [`${name} ${version} (${license})${credit}`, ...texts].join("\n\n");
}
