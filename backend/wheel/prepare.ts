import { join } from "node:path";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { writeDirectory } from "../archive/directory.ts";
import type { BuildRequest } from "../request.ts";
import { metadataEntries, stemOf } from "./dist-info.ts";

/**
 * Writes the `.dist-info` directory, and returns its path. It has no WHEEL file: the tags depend
 * on what cargo builds, and nothing that a frontend is told here may turn out untrue.
 */
export async function prepareMetadata(
  request: BuildRequest & { readonly editable?: boolean | undefined },
): Promise<string> {
  const state = request.editable ? "metadata_editable" : "metadata_wheel";
  const opened = openProject(request.path);
  const mayFail =
    request.settings.fail !== undefined ||
    ["overrides", "fail"].some((key) => opened.pyproject.get("tool", "dynameta", key));
  if (mayFail) await (await import("./failure.ts")).refuseEarly(opened, request, state);

  const project = await resolveForBuild(opened, { ...request, state, python: request.interpreter });
  const directory = join(request.outputDirectory, `${stemOf(project.project)}.dist-info`);
  await writeDirectory(directory, metadataEntries(project));
  return directory;
}
