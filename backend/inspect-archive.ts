import { basename, dirname, join } from "node:path";
import { faultsOf, throwIfAny } from "../core/diagnostics/collect.ts";
import {
  type Diagnostic,
  DynametaError,
  type Location,
  quote,
} from "../core/diagnostics/diagnostic.ts";
import { decodeText } from "../core/files/decode.ts";
import { readCoreMetadata } from "../core/formats/core-metadata-reader.ts";
import { LIMITS, limitError } from "../core/limits.ts";
import { FIELDS, type ProjectTable } from "../core/project/fields.ts";
import type { ResolvedProject, ResolveOptions } from "../core/resolve/resolved.ts";
import { normalizeName } from "../core/standards/names.ts";
import { openAlone, resolveProject, surveyProject } from "../dialects/resolve.ts";
import { parseConfig } from "../static-python/configparser.ts";
import { bytesOf, type Member } from "./archive/member.ts";
import { sdistMembers, withUnpacked } from "./archive/unpack.ts";

const ENTRY_POINT_FIELDS = ["scripts", "gui-scripts", "entry-points"] as const;

type EntryPoints = Pick<ProjectTable, (typeof ENTRY_POINT_FIELDS)[number]>;

/** A member's text. `file` names it as if the archive were a directory. */
interface Text {
  readonly path: string;
  readonly file: string;
  readonly text: string;
}

/** The metadata of a wheel or an sdist, by its absolute path. */
export function inspectArchive(archive: string, options: ResolveOptions): Promise<ResolvedProject> {
  return /\.whl$/i.test(archive) ? inspectWheel(archive) : inspectSdist(archive, options);
}

async function inspectWheel(archive: string): Promise<ResolvedProject> {
  const { readZip } = await import("./archive/read-zip.ts");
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

async function inspectSdist(archive: string, options: ResolveOptions): Promise<ResolvedProject> {
  const wanted = /^[^/]+\/(PKG-INFO|([^/]+\/){0,2}[^/]+\.egg-info\/(PKG-INFO|entry_points\.txt))$/;
  const texts = await textsOf(archive, sdistMembers(archive), wanted);
  const [pkgInfo, ...others] = texts.filter(({ path }) => /^[^/]+\/PKG-INFO$/.test(path));
  if (pkgInfo === undefined || others.length > 0) return resolveUnpacked(archive, options);
  const { project, unsettled } = readCoreMetadata(pkgInfo.text, pkgInfo.file);
  if (unsettled.length > 0) return resolveUnpacked(archive, options);

  const eggInfo = texts.filter(
    ({ path }) =>
      normalizeName(basename(dirname(path))) === normalizeName(`${project.name}.egg-info`),
  );
  const entryPoints =
    eggInfo.length > 0
      ? readEntryPoints(eggInfo.find(({ path }) => path.endsWith("/entry_points.txt")))
      : await declaredEntryPoints(archive, options);
  if (entryPoints !== undefined)
    return describe(archive, pkgInfo, { ...project, ...entryPoints }, []);
  const warning: Diagnostic = {
    severity: "warning",
    message: "the sdist's entry points are left out, because only a build would give them",
    location: { file: archive },
    help: "to see them, name a wheel",
  };
  if (options.strict) throw new DynametaError(warning.message, warning);
  options.onWarning?.(warning);
  return describe(archive, pkgInfo, project, [warning]);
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
  project: ProjectTable,
  warnings: readonly Diagnostic[],
): ResolvedProject {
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
    perWheel: [],
    provenance,
    inputs: [archive],
    warnings,
  };
}

function readEntryPoints(source: Text | undefined): EntryPoints {
  const groups = new Map<string, Record<string, string>>();
  for (const [name, group] of source ? parseConfig(source.text, source.file, /=/) : []) {
    if (group.size > 0)
      groups.set(name, Object.fromEntries([...group].map(([key, { value }]) => [key, value])));
  }
  const [scripts, guiScripts] = [groups.get("console_scripts"), groups.get("gui_scripts")];
  groups.delete("console_scripts");
  groups.delete("gui_scripts");
  return {
    ...(scripts && { scripts }),
    ...(guiScripts && { "gui-scripts": guiScripts }),
    ...(groups.size > 0 && { "entry-points": Object.fromEntries(groups) }),
  };
}

/** Core metadata holds no entry points. No code is run for them, and no other field matters. */
function declaredEntryPoints(
  archive: string,
  options: ResolveOptions,
): Promise<EntryPoints | undefined> {
  return withUnpacked(archive, async (top) => {
    try {
      const quiet = { ...options, noExec: true, strict: false, onWarning: undefined };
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
function resolveUnpacked(archive: string, options: ResolveOptions): Promise<ResolvedProject> {
  return withUnpacked(archive, async (top) => {
    const movePath = (path: string): string => path.replace(dirname(top), () => archive);
    const move = (location: Location | undefined): Location | undefined =>
      location && { ...location, file: movePath(location.file) };
    const moved = (warning: Diagnostic): Diagnostic => ({
      ...warning,
      location: move(warning.location),
    });
    const onWarning = (warning: Diagnostic): void => options.onWarning?.(moved(warning));
    const resolved = await resolveProject(top, { ...options, onWarning }, openAlone).catch(
      (error: unknown) => {
        throwIfAny(faultsOf(error).map((fault) => new DynametaError(fault.message, moved(fault))));
        throw error;
      },
    );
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
