import { join } from "node:path";
import { writeDirectory } from "../archive/directory.ts";
import type { BuildRequest } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import { stemOf } from "./dist-info.ts";
import { resolveWheel } from "./resolve.ts";

/**
 * Writes the `.dist-info` directory, and returns its path. It has no WHEEL file: the tags depend
 * on what cargo builds, and nothing that a frontend is told here may turn out untrue.
 */
export async function prepareMetadata(request: BuildRequest): Promise<string> {
  const state = request.editable ? "metadata_editable" : "metadata_wheel";
  const { project, metadata } = await resolveWheel(openForBuild(request.path), request, state);
  const directory = join(request.outputDirectory, `${stemOf(project.project)}.dist-info`);
  await writeDirectory(directory, metadata);
  return directory;
}
