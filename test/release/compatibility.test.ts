import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { untar } from "../support/archives.ts";
import { commitAll, REPOSITORY } from "../support/project.ts";
import { surfaceOf } from "./surface.ts";

const RELEASE = join(REPOSITORY, "fixtures/release-ea3d674");

for (const name of readdirSync(join(RELEASE, "sdists"))) {
  test(`the released sdist ${name} gives the same metadata`, async (t) => {
    const root = untar(join(RELEASE, "sdists", name));
    const read = (file) => readFileSync(join(root, file), "utf8");
    // A source that ran again would find other values here.
    commitAll(dirname(root), "v9.0");
    const environment = { PATH: process.env.PATH, V: "8", MAIN: "other:main", WHO: "packager" };
    const resolveIn = (state) => resolveForBuild(openProject(root), { state, environment });

    const wheel = await resolveIn("wheel");
    t.is(wheel.metadata, read("PKG-INFO"));
    t.deepEqual(wheel.warnings, []);

    // PKG-INFO would stand in for a value whose key no longer matches, so see that each is found.
    // The version alone is always PKG-INFO's.
    const stored = JSON.parse(read("dynameta-sdist.json"));
    const again = (await resolveIn("sdist")).sdistRecord(stored["project-directory"]);
    const carried = ({ values = {} }) =>
      Object.entries(values).filter(([key]) => !key.startsWith("version = "));
    t.deepEqual(carried(JSON.parse(again?.text ?? "{}")), carried(stored));
    t.deepEqual(
      wheel.generatedFiles.map(({ path }) => path),
      stored["generated-files"],
    );
  });
}

test("no export, flag or key of the release is gone", async (t) => {
  const released = JSON.parse(readFileSync(join(RELEASE, "surface.json"), "utf8"));
  const current = await surfaceOf(REPOSITORY);
  for (const [kind, names] of Object.entries(released)) {
    t.true(names.length > 0, kind);
    t.deepEqual(
      names.filter((name) => !current[kind].includes(name)),
      [],
    );
  }
});
