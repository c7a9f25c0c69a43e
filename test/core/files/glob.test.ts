import { symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { ProjectFiles } from "../../../core/files/project-files.ts";
import { anchored, translateWildcards } from "../../../core/files/wildcard.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { samples } from "../../support/samples.ts";

function tree(paths, links = {}, folder = "project") {
  const empty = Object.fromEntries(paths.map((path) => [path, ""]));
  const root = writeFiles(scratchDirectory(folder), empty);
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, link));
  return new ProjectFiles(root);
}

test("a pattern finds what Python's glob finds, in a folder with any name", async (t) => {
  const files = tree(
    ["L (MIT).txt", "L MIT.txt", "!x", "a", "a|b", "[x]1", "x1", "^1", ".hidden", "X2"].concat([
      ...["d(1)/x", "e{1}/x", "e{1}/f/x", "e{1}/.git/x", "ü/x"],
    ]),
    { linked: "e{1}", broken: "nowhere" },
    "a\\b [1] (é)",
  );
  const patterns = ["L (MIT)*", "!*", "a|*", "[x]?", "[!a]1", "[^a]1", "[[]x]1", "[z-a]*", "x*"]
    .concat(["*", ".*", "*/", "a/", "d(1)/*", "e{1}/*", "*/x", "**", "**/x", "e{1}/**", "./*/f/*"])
    .concat(["**/**/x", "**/.git/*", "ü/../x?", "a/*"]);
  const expected = python(
    `import glob, os
os.chdir(data[0])
found = lambda pattern: filter(os.path.isfile, glob.glob(pattern, recursive=True))
return [sorted(set(map(os.path.normpath, found(pattern)))) for pattern in data[1]]`,
    [files.root, patterns],
  );
  for (const [index, pattern] of patterns.entries()) {
    t.deepEqual(await files.glob(pattern), expected[index], pattern);
  }
});

test("wildcards match as in Python's fnmatch, with no backtracking over stars", (t) => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  const pairs = samples(fc.tuple(text("a", "b", "*", "*", "?", "[!a]"), text("a", "b")), 500);
  pairs.push([`${"*a".repeat(40)}*b`, "a".repeat(200)]);
  t.deepEqual(
    pairs.map(([pattern, name]) => anchored(translateWildcards(pattern, ".")).test(name)),
    python("import fnmatch\nreturn [fnmatch.fnmatchcase(n, p) for p, n in data]", pairs),
  );
});

test("links are not followed round a loop, nor in every possible order", async (t) => {
  const loop = tree(["LICENSE", "a/LICENSE"], { "a/up": "..", self: ".", knot: "knot" });
  t.deepEqual(await loop.glob("**/LICENSE"), ["LICENSE", "a/LICENSE"]);

  const levels = Array.from({ length: 12 }, (_, level) => level);
  const links = levels.flatMap((at) =>
    [..."ab"].map((name) => [`.${at}/${name}`, `../.${at + 1}`]),
  );
  const files = levels.map((at) => `.${at}/LICENSE`);
  const ladder = tree(files, { ...Object.fromEntries(links), start: ".0" });
  t.true((await ladder.glob("**/LICENSE")).length <= links.length + 1);
});

test("a search stays inside the project", async (t) => {
  const files = tree(["LICENSE", "../other/LICENSE"], { out: "../other" });
  t.deepEqual(await files.glob(["**/LICENSE", "*/L*"]), ["LICENSE"]);
  for (const pattern of ["out/LICENSE", "out/none*", "../**/none", "/**/none"]) {
    await t.throwsAsync(files.glob(pattern), { message: /leads outside/ }, pattern);
  }
});
