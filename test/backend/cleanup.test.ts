import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { isTemporaryName, remove, replaceFile } from "../../backend/cleanup.ts";
import { scratchDirectory, writeFiles } from "../support/project.ts";
import { pretendWindows, systemError } from "../support/windows.ts";

test.serial("`remove` needs no rmSync, and follows no link", (t) => {
  const root = writeFiles(scratchDirectory(), { "é/ü/lock": "", "kept/file": "", ß: "" });
  symlinkSync(join(root, "kept"), join(root, "é/link"));
  pretendWindows(t, { rmSync() {} });
  for (const name of ["é", "ß", "absent"]) remove(join(root, name));
  t.deepEqual(readdirSync(root, { recursive: true }), ["kept", "kept/file"]);
});

test.serial("on Windows a loaded file is set aside, and goes once it is free", async (t) => {
  const root = writeFiles(scratchDirectory(), { "x.pyd": "loaded" });
  const file = join(root, "x.pyd");
  let isRunning = true;
  const refuseLoaded = (path) => {
    const isThere = readdirSync(root).some((name) => join(root, name) === path);
    if (isRunning && isThere && readFileSync(path, "utf8") === "loaded") throw systemError("EPERM");
  };
  pretendWindows(t, {
    renameSync: (real, from, to) => refuseLoaded(to) ?? real(from, to),
    unlinkSync: (real, path) => refuseLoaded(path) ?? real(path),
  });
  await replaceFile(file, (temporary) => writeFileSync(temporary, "second"));
  t.is(readFileSync(file, "utf8"), "second");
  t.deepEqual(readdirSync(root).map(isTemporaryName), [true, false]);
  isRunning = false;
  await replaceFile(file, (temporary) => writeFileSync(temporary, "third"));
  t.deepEqual(readdirSync(root), ["x.pyd"]);
});
