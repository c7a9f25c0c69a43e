/** `dynameta build` makes its wheels from the sdist, which proves that the sdist is complete. */

import { dirname, resolve } from "node:path";
import { statIfExists } from "../../core/files/paths.ts";
import { withUnpacked } from "../archive/unpack.ts";
import { carryUserSettings } from "../cargo/user-settings.ts";
import type { BuiltSdist } from "../sdist/build.ts";
import { openForBuild } from "../tree/open.ts";
import type { WheelRequest } from "./plan.ts";

/** Gives `action` the request as it reads for the unpacked sdist, which lasts as long as that. */
export function withSdistRequest<T>(
  { path: archive, project, plan }: BuiltSdist,
  request: WheelRequest,
  action: (inSdist: WheelRequest) => Promise<T>,
): Promise<T> {
  const checkout = project.root;
  const { config, "sbom-include": sboms, ...given } = request.flags ?? {};
  const inCheckout = (path: string): string => resolve(checkout, path);
  const isFile = (value: string): boolean => statIfExists(inCheckout(value)) !== undefined;
  const reuses = plan.settings.values["reuse-builds"] !== false;
  // Files that the command line names are the user's, and need not be in the sdist.
  const flags = {
    ...(reuses && { "target-dir": plan.tree.targetDirectory }),
    ...given,
    ...(config && { config: config.map((value) => (isFile(value) ? inCheckout(value) : value)) }),
    ...(sboms && { "sbom-include": sboms.map(inCheckout) }),
  };
  return withUnpacked(archive, async (path) => {
    const directory = openForBuild(path).root;
    const place = { checkout, sdistRoot: path, directory, environment: request.environment };
    const environment = plan.units.length > 0 ? await carryUserSettings(place) : place.environment;
    return action({
      ...request,
      path,
      environment,
      flags,
      checkout: dirname(project.pyproject.file),
    });
  });
}
