import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { buildWheel } from "../../../backend/wheel/build.ts";
import { filesBelow, untar } from "../../support/archives.ts";
import { QUICK_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { scratchDirectory } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { emptyCargoHome, read, requestFor } from "../../support/sdist.ts";
import { makeWorkspace, workspaceShapes } from "./workspaces.ts";

const EXECUTABLE = "demo-1.0.data/scripts/tool";

/** Each build has a cargo home and a cache of its own, so that nothing of another can help it. */
function isolated(path, settings = {}) {
  const cache = { DYNAMETA_CACHE_DIR: scratchDirectory("cache"), CARGO_TERM_QUIET: "true" };
  return requestFor(path, {
    settings,
    onWarning() {},
    env: { ...QUICK_CARGO, ...emptyCargoHome(), ...cache },
  });
}

/** What a wheel holds, and what its executable prints. */
async function wheelOf(path, settings = {}) {
  const top = scratchDirectory();
  const wheel = await buildWheel(isolated(path, settings));
  python("import zipfile\nzipfile.ZipFile(data[0]).extractall(data[1])", [wheel, top]);
  chmodSync(join(top, EXECUTABLE), 0o755);
  // RECORD has the executable's hash.
  const files = filesBelow(top).filter((file) => file !== EXECUTABLE);
  return {
    printed: succeed(join(top, EXECUTABLE), []).stdout,
    files: Object.fromEntries(files.map((file) => [file, read(top, file)])),
  };
}

const numRuns = Number(process.env.WORKSPACES ?? 10);
for (const [index, shape] of fc.sample(workspaceShapes, { seed: 12, numRuns }).entries()) {
  test.serial(`the wheel from the sdist is the checkout's, in workspace ${index}`, async (t) => {
    const { repository, project, unused } = makeWorkspace(shape);
    const sdist = await buildSdist(isolated(project));
    const expected = await wheelOf(project);
    for (const gone of [repository, unused]) rmSync(gone, { recursive: true });
    t.regex(expected.printed, /^\(true, Some\("set"\)/);
    const actual = await wheelOf(untar(sdist), { "build-args": "--locked" });
    t.deepEqual(actual, expected, JSON.stringify(shape));
  });
}
