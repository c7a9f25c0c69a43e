import { basename, dirname, join } from "node:path";
import { faultsOf, throwIfAny } from "../../core/diagnostics/collect.ts";
import {
  type Diagnostic,
  DynametaError,
  type Location,
  quote,
} from "../../core/diagnostics/diagnostic.ts";
import { decodeText } from "../../core/files/decode.ts";
import { readCoreMetadata } from "../../core/formats/core-metadata-reader.ts";
import { LIMITS, limitError } from "../../core/limits.ts";
import { FIELDS, type Field, type ProjectTable } from "../../core/project/fields.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { ExportOptions, PartialProject } from "../../core/resolve/resolved.ts";
import { normalizeName } from "../../core/standards/names.ts";
import { openAlone, surveyProject } from "../../dialects/resolve.ts";
import { bytesOf, type Member } from "../archive/member.ts";
import { sdistMembers, withUnpacked } from "../archive/unpack.ts";
import { ENTRY_POINT_FIELDS, type EntryPoints, readEntryPoints } from "./entry-points.ts";

/** Resolves a project that lies in a folder. */
type Inspect = (opened: OpenedProject, options: ExportOptions) => Promise<PartialProject>;

/** A member's text. `file` names it as if the archive were a directory. */
interface Text {
  readonly path: string;
  readonly file: string;
  readonly text: string;
}

/** The metadata of a wheel or an sdist, by its absolute path. */
export function inspectArchive(
  archive: string,
  options: ExportOptions,
  inspect: Inspect,
): Promise<PartialProject> {
  return /\.whl$/i.test(archive) ? inspectWheel(archive) : inspectSdist(archive, options, inspect);
}

async function inspectWheel(archive: string): Promise<PartialProject> {
  const { readZip } = await import("../archive/read-zip.ts");
  const texts = await textsOf(
    archive,
    readZip(archive),
    /^[^/]+\.dist-info\/(METADATA|entry_points\.txt)$/,
  );
  const [metadata, ...others] = texts.filter(({ path }) => path.endsWith("/METADATA"));
  if (metadata === undefined || others.length > 0) {
    throw new DynametaError(`${quote(basename(archive))} is not a wheel`, {
      location: { file: archive },
      help: "a wheel holds exactly one `name-version.dist-info/METADATA`",
    });
  }
  const { project } = readCoreMetadata(metadata.text, metadata.file);
  const entryPoints = readEntryPoints(texts.find((text) => text !== metadata));
  return describe(archive, metadata, { ...project, ...entryPoints }, []);
}

async function inspectSdist(
  archive: string,
  options: ExportOptions,
  inspect: Inspect,
): Promise<PartialProject> {
  const wanted = /^[^/]+\/(PKG-INFO|([^/]+\/){0,2}[^/]+\.egg-info\/(PKG-INFO|entry_points\.txt))$/;
  const texts = await textsOf(archive, sdistMembers(archive), wanted);
  const [pkgInfo, ...others] = texts.filter(({ path }) => /^[^/]+\/PKG-INFO$/.test(path));
  if (pkgInfo === undefined || others.length > 0) return resolveUnpacked(archive, options, inspect);
  const { project, unsettled } = readCoreMetadata(pkgInfo.text, pkgInfo.file);
  const isWanted = (field: Field): boolean => options.fields?.includes(field) ?? true;
  const dynamic = [...unsettled, ...ENTRY_POINT_FIELDS];
  if (!dynamic.some(isWanted)) {
    const settled = Object.entries(project).filter(([field]) => !dynamic.includes(field as Field));
    return { ...describe(archive, pkgInfo, Object.fromEntries(settled), []), dynamic };
  }
  if (unsettled.length > 0) return resolveUnpacked(archive, options, inspect);

  const eggInfo = texts.filter(
    ({ path }) =>
      normalizeName(basename(dirname(path))) === normalizeName(`${project.name}.egg-info`),
  );
  const entryPoints =
    eggInfo.length > 0
      ? readEntryPoints(eggInfo.find(({ path }) => path.endsWith("/entry_points.txt")))
      : await declaredEntryPoints(archive, options);
  if (entryPoints !== undefined) {
    return describe(archive, pkgInfo, { ...project, ...entryPoints }, []);
  }
  if (options.askBackend) return resolveUnpacked(archive, options, inspect);
  const warning: Diagnostic = {
    severity: "warning",
    message: "the sdist's entry points are left out, because only a build would give them",
    location: { file: archive },
    help: "to see them, name a wheel",
  };
  if (options.strict) throw new DynametaError(warning.message, warning);
  options.onWarning?.(warning);
  const described = describe(archive, pkgInfo, project, [warning]);
  return options.partial ? { ...described, dynamic } : described;
}

async function textsOf(
  archive: string,
  members: AsyncIterable<Member>,
  wanted: RegExp,
): Promise<Text[]> {
  const texts: Text[] = [];
  let size = 0;
  for await (const member of members) {
    if (member.type !== "file" || !wanted.test(member.path)) continue;
    const file = join(archive, member.path);
    texts.push({ path: member.path, file, text: decodeText(await bytesOf(member), file) });
    size += member.size;
    if (size > 2 * LIMITS.fileBytes)
      throw limitError("the size of the metadata", `${LIMITS.fileBytes / 2 ** 19} MiB`, {
        file: archive,
      });
  }
  return texts;
}

function describe(
  archive: string,
  metadata: Text,
  project: Partial<ProjectTable>,
  warnings: readonly Diagnostic[],
): PartialProject {
  const provenance = FIELDS.filter((field) => field in project).map((field) => ({
    field,
    source: (ENTRY_POINT_FIELDS as readonly string[]).includes(field)
      ? "archive"
      : basename(metadata.path),
    files: [archive],
    passedOver: [],
  }));
  return {
    root: archive,
    project,
    metadata: metadata.text,
    dynamic: [],
    perWheel: [],
    provenance,
    inputs: [archive],
    warnings,
  };
}

/** Core metadata holds no entry points. No code is run for them, and no other field matters. */
function declaredEntryPoints(
  archive: string,
  options: ExportOptions,
): Promise<EntryPoints | undefined> {
  return withUnpacked(archive, async (top) => {
    try {
      const { settings, environment } = options;
      const quiet = { settings, environment, noExec: true, fields: ENTRY_POINT_FIELDS };
      const { fields, project } = await surveyProject(openAlone(top), quiet);
      if (!ENTRY_POINT_FIELDS.every((field) => fields.has(field))) return undefined;
      const given = ENTRY_POINT_FIELDS.filter((field) => project[field] !== undefined);
      return Object.fromEntries(given.map((field) => [field, project[field]]));
    } catch (error) {
      faultsOf(error);
      return undefined;
    }
  });
}

/** The unpacked files are gone by the time anyone reads a path, so paths lead into the archive. */
function resolveUnpacked(
  archive: string,
  options: ExportOptions,
  inspect: Inspect,
): Promise<PartialProject> {
  const inspectFolder = async (top: string, given: ExportOptions) => inspect(openAlone(top), given);
  return withUnpacked(archive, async (top) => {
    const movePath = (path: string): string => path.replace(dirname(top), () => archive);
    const move = (location: Location | undefined): Location | undefined =>
      location && { ...location, file: movePath(location.file) };
    const moved = (warning: Diagnostic): Diagnostic => ({
      ...warning,
      location: move(warning.location),
    });
    const onWarning = (warning: Diagnostic): void => options.onWarning?.(moved(warning));
    const resolved = await inspectFolder(top, { ...options, onWarning }).catch((error: unknown) => {
      throwIfAny(faultsOf(error).map((fault) => new DynametaError(fault.message, moved(fault))));
      throw error;
    });
    const provenance = resolved.provenance.map((each) => ({
      ...each,
      location: move(each.location),
      origin: move(each.origin),
      files: each.files.map(movePath),
      passedOver: each.passedOver.map((passed) => ({
        ...passed,
        location: move(passed.location) ?? passed.location,
      })),
    }));
    return {
      ...resolved,
      root: archive,
      provenance,
      inputs: [archive],
      warnings: resolved.warnings.map(moved),
    };
  });
}
