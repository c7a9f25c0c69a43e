/** Whether PyPI would take a built sdist or wheel, by the rules of its upload code. */

import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { faultsOf } from "../../core/diagnostics/collect.ts";
import { type Diagnostic, DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { decodeText, lineAt } from "../../core/files/decode.ts";
import { ProjectFiles } from "../../core/files/project-files.ts";
import { projectOf } from "../../core/formats/core-metadata-reader.ts";
import { MetadataMessage } from "../../core/formats/metadata-message.ts";
import type { Field, ProjectTable } from "../../core/project/fields.ts";
import { RawValue } from "../../core/project/raw-value.ts";
import { validateField } from "../../core/project/validate.ts";
import { findRefusals } from "../../core/pypi/field-rules.ts";
import { type FileRefusal, findNameRefusals } from "../../core/pypi/file-rules.ts";
import { findHeaderRefusals } from "../../core/pypi/header-rules.ts";
import { bytesOf } from "../archive/member.ts";
import { sdistMembers } from "../archive/unpack.ts";
import { readEntryPoints } from "./entry-points.ts";

const MIB = 2 ** 20;
const USUAL_SIZE_LIMIT = 100 * MIB;

/** A zip file that unpacks to more than this, and to this many times its size, counts as a bomb. */
const BOMB = { bytes: 64 * MIB, ratio: 50 };

/** Fields whose form `packaging` checks for PyPI, and that reading the metadata has not. */
const FORMAL_FIELDS: readonly Field[] = [
  "name",
  "description",
  "readme",
  "requires-python",
  "license",
  "optional-dependencies",
  "import-names",
  "import-namespaces",
];

const REBUILD = "build the archive again, with an up-to-date backend";

interface Text {
  readonly file: string;
  readonly text: string;
}

interface Contents {
  readonly archive: string;
  readonly isWheel: boolean;
  /** The `.dist-info` folder that a wheel's name calls for, or an sdist's top folder. */
  readonly folder: string;
  /** Of every member but folders. */
  readonly paths: ReadonlySet<string>;
  readonly unpackedBytes: number;
  /** The metadata files in `folder`, by name. */
  readonly texts: ReadonlyMap<string, Text>;
}

export interface Verdict {
  readonly project: Partial<ProjectTable>;
  readonly problems: readonly Diagnostic[];
}

/** `archive` is an absolute path. */
export async function reviewUpload(archive: string): Promise<Verdict> {
  const contents = await readContents(archive);
  const { isWheel, folder, texts } = contents;
  const name = isWheel ? "METADATA" : "PKG-INFO";
  const metadata = texts.get(name);
  if (metadata === undefined) {
    throw new DynametaError(`PyPI refuses an archive without ${quote(`${folder}/${name}`)}`, {
      location: { file: archive },
      help: isWheel ? `a wheel may not be renamed; ${REBUILD}` : REBUILD,
    });
  }
  const message = new MetadataMessage(metadata.text, metadata.file);
  const entryPoints = isWheel ? texts.get("entry_points.txt") : undefined;
  const project = { ...projectOf(message), ...readEntryPoints(entryPoints) };
  const refusal = (file: string, { what, help }: FileRefusal): Diagnostic =>
    new DynametaError(`PyPI refuses ${what}`, { location: { file }, help });
  const problems = [
    ...[...findNameRefusals(basename(archive), project), ...checkMembers(contents, message)].map(
      (each) => refusal(archive, each),
    ),
    ...[...findHeaderRefusals(message)].map((what) =>
      refusal(metadata.file, { what, help: REBUILD }),
    ),
    ...(await checkForms(project, metadata)),
    ...findRefusals(project).map(({ path, text, message, help }) => {
      const holder = String(path[0]).endsWith("scripts") ? (entryPoints ?? metadata) : metadata;
      const line = lineAt(holder.text, Math.max(0, holder.text.indexOf(text)));
      return new DynametaError(message, { location: { file: holder.file, line }, help });
    }),
    ...doubts(contents),
  ];
  return { project, problems };
}

async function readContents(archive: string): Promise<Contents> {
  const isWheel = /\.whl$/i.test(archive);
  const members = isWheel
    ? (await import("../archive/read-zip.ts")).readZip(archive)
    : sdistMembers(archive);
  let folder = isWheel ? `${basename(archive).split("-", 2).join("-")}.dist-info` : undefined;
  const paths = new Set<string>();
  const texts = new Map<string, Text>();
  let unpackedBytes = 0;
  for await (const member of members) {
    if (member.type === "directory") continue;
    paths.add(member.path);
    unpackedBytes += member.size;
    const [, top, name] =
      /^([^/]+)\/(PKG-INFO|METADATA|RECORD|entry_points\.txt)$/.exec(member.path) ?? [];
    if (name === "PKG-INFO") folder ??= top;
    if (name === undefined || top !== folder || member.type !== "file") continue;
    const file = join(archive, member.path);
    texts.set(name, { file, text: decodeText(await bytesOf(member), file) });
  }
  return { archive, isWheel, folder: folder ?? "NAME-VERSION", paths, unpackedBytes, texts };
}

function* checkMembers(contents: Contents, message: MetadataMessage): Iterable<FileRefusal> {
  const { archive, isWheel, folder, paths, unpackedBytes } = contents;
  const hasLicenseFiles = message.require("Metadata-Version") >= "2.4";
  const licenses = hasLicenseFiles ? message.all("License-File") : [];
  const required = isWheel
    ? ["WHEEL", "RECORD", ...licenses.map((path) => `licenses/${path}`)]
    : licenses;
  for (const path of required.map((name) => `${folder}/${name}`)) {
    if (!paths.has(path)) yield { what: `an archive without ${quote(path)}`, help: REBUILD };
  }
  const stray = isWheel ? undefined : [...paths].find((path) => !path.startsWith(`${folder}/`));
  if (stray !== undefined) {
    yield { what: `an sdist with ${quote(stray)} outside its one folder`, help: REBUILD };
  }
  if (isWheel && unpackedBytes > Math.max(BOMB.bytes, BOMB.ratio * statSync(archive).size)) {
    yield {
      what: `a wheel that unpacks to over ${BOMB.ratio} times its size`,
      help: "leave out the large files that compress so well, or store them uncompressed",
    };
  }
}

async function checkForms(project: ProjectTable, { file }: Text): Promise<DynametaError[]> {
  const faults: DynametaError[] = [];
  // These values are texts, so no file is read.
  const context = { files: new ProjectFiles(file), isImplied: false };
  for (const field of FORMAL_FIELDS.filter((each) => project[each] !== undefined)) {
    const raw = new RawValue(
      project[field],
      [field],
      () => ({ file }),
      () => {},
    );
    await validateField(field, raw, context).catch((error) => faults.push(...faultsOf(error)));
  }
  return faults;
}

/** PyPI may take these, but not without a word. */
function* doubts({ archive, isWheel, paths, texts }: Contents): Iterable<Diagnostic> {
  if (statSync(archive).size > USUAL_SIZE_LIMIT) {
    yield {
      severity: "warning",
      message: `PyPI refuses a file over ${USUAL_SIZE_LIMIT / MIB} MiB, unless the project's limit was raised`,
      location: { file: archive },
      help: "make it smaller, or ask PyPI for a higher limit",
    };
  }
  const record = isWheel ? texts.get("RECORD") : undefined;
  if (record === undefined) return;
  const listed = new Set(record.text.split("\n").filter(Boolean).map(recordedPath));
  const differing = [
    ...[...paths].filter((path) => !listed.has(path) && !/\/RECORD\.(jws|p7s)$/.test(path)),
    ...[...listed].filter((path) => !paths.has(path)),
  ];
  if (differing[0] === undefined) return;
  yield {
    severity: "warning",
    message: `RECORD and the wheel's files differ, first at ${quote(differing[0])}`,
    location: { file: record.file },
    notes: ["PyPI takes such a wheel, and writes to the project's owners about it"],
    help: REBUILD,
  };
}

/** The first cell of a CSV line. */
function recordedPath(line: string): string {
  const quoted = /^"((?:[^"]|"")*)"/.exec(line)?.[1]?.replaceAll('""', '"');
  return (quoted ?? line.split(",", 1).join()).replaceAll("\\", "/");
}
