import { spawnSync } from "node:child_process";
import { existsSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import test from "ava";
import { withTargetLock } from "../../../backend/cargo/lock.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";

const LOCK = "dynameta/release.lock";
const locked = (targetDirectory, onWait, action) =>
  withTargetLock({ targetDirectory, profile: "release" }, onWait, action);

test("a second holder waits for the first, even if that one fails", async (t) => {
  const directory = join(scratchDirectory(), "target");
  const events = [];
  let end: (error: Error) => void;
  const ending = new Promise((_, reject) => {
    end = reject;
  });
  const first = locked(directory, t.fail, () => ending.finally(() => events.push("first")));
  const second = locked(
    directory,
    () => setImmediate(() => end(new Error("failed"))),
    async () => events.push("second"),
  );
  await Promise.all([t.throwsAsync(first), second]);
  t.deepEqual(events, ["first", "second"]);
  t.false(existsSync(join(directory, LOCK)));
  t.true(existsSync(join(directory, "CACHEDIR.TAG")));
});

test("a lock is taken from a process that is gone, or that has long been silent", async (t) => {
  const gone = writeFiles(scratchDirectory(), { [LOCK]: `${spawnSync("true").pid} ${hostname()}` });
  const silent = writeFiles(scratchDirectory(), { [LOCK]: "1 another-host" });
  utimesSync(join(silent, LOCK), 0, 0);
  for (const directory of [gone, silent]) t.is(await locked(directory, t.fail, async () => 1), 1);
});
