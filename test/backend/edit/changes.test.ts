import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { Changes } from "../../../backend/edit/changes.ts";
import { git, scratchDirectory, writeFiles } from "../../support/project.ts";

const FILES = { "a.toml": "\ufeff# é\r\nx = 1\r\n", "member/b.txt": "no line end" };
const read = (root, path) => readFileSync(join(root, path), "utf8");

function edit(root) {
  const changes = new Changes();
  changes.toml(join(root, "a.toml")).set(["x"], 2);
  changes.toml(join(root, "missing.toml")).get("x");
  changes.write(join(root, "member/b.txt"), "still none");
  changes.write(join(root, "member/new/c.txt"), "c\n");
  return changes;
}

test("git makes of the diff what `apply` writes", async (t) => {
  const [patched, applied] = [0, 1].map(() => writeFiles(scratchDirectory(), FILES));
  const diff = await edit(patched).diff(join(patched, "member"));
  t.is(read(patched, "a.toml"), FILES["a.toml"]);
  writeFiles(patched, { "../change.diff": diff });
  git(patched, "apply", "../change.diff");
  await edit(applied).apply();
  for (const root of [patched, applied]) {
    t.deepEqual(readdirSync(root), ["a.toml", "member"]);
    t.deepEqual(
      ["a.toml", "member/b.txt", "member/new/c.txt"].map((path) => read(root, path)),
      ["\ufeff# é\r\nx = 2\r\n", "still none", "c\n"],
    );
  }
  t.deepEqual(edit(applied).list(), []);
});

test("a file keeps its mode, and a symlink stays one", async (t) => {
  const root = writeFiles(scratchDirectory(), { "real.toml": "x = 1\n" });
  chmodSync(join(root, "real.toml"), 0o750);
  symlinkSync("real.toml", join(root, "a.toml"));
  await edit(root).apply();
  t.true(lstatSync(join(root, "a.toml")).isSymbolicLink());
  t.is(read(root, "real.toml"), "x = 2\n");
  t.is(statSync(join(root, "real.toml")).mode & 0o777, 0o750);
});

for (const [moment, obstacle] of [
  ["written", "member/new"],
  ["put in place", "member/new/c.txt/file"],
]) {
  test(`if the last file cannot be ${moment}, no file changes`, async (t) => {
    const root = writeFiles(scratchDirectory(), FILES);
    const changes = edit(root);
    writeFiles(root, { [obstacle]: "" });
    const before = readdirSync(root, { recursive: true });
    await t.throwsAsync(changes.apply(), { message: /cannot write .*c\.txt.*in the way/ });
    t.deepEqual(readdirSync(root, { recursive: true }), before);
    for (const [path, text] of Object.entries(FILES)) t.is(read(root, path), text);
  });
}

test("a file in UTF-16 is refused, not converted", (t) => {
  const root = writeFiles(scratchDirectory(), { "a.toml": Buffer.from("\ufeffx = 1", "utf16le") });
  t.throws(() => edit(root), { message: /encoding/ });
});
