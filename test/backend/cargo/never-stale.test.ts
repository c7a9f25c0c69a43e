import { utimesSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import {
  commitAll,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { pick, samples } from "../../support/samples.ts";
import { binaryCrate, libraryCrate, read } from "../../support/sdist.ts";
import { BIN, newUser, printing } from "./projects.ts";

const MAIN = printing(
  "inner::WORD",
  'include_str!("word")',
  'env!("CARGO_PKG_VERSION")',
  'cfg!(feature = "extra")',
);
const WORD_FILES = ["inner/src/word", "src/word"];

const steps = fc.record({
  tree: pick(0, 1),
  change: pick("none", "edit", "edit with an old date", "edit with an old date", "check out"),
  file: pick(...WORD_FILES),
  earlier: fc.nat(),
  route: pick("checkout", "checkout", "sdist"),
  hasFeature: pick(false, false, true),
  isTagged: fc.boolean(),
});

function twoTrees() {
  const manifest = '[dependencies]\ninner = { path = "inner" }\n[features]\nextra = []';
  const first = makeProject({
    dynamic: ["version"],
    sources: "version = { git = true }",
    tool: `${BIN}\ncrate-version = "project"`,
    files: {
      ".gitignore": "target\nCargo.lock",
      ...binaryCrate(".", manifest, MAIN),
      ...libraryCrate("inner", "", 'pub const WORD: &str = include_str!("word");'),
      ...Object.fromEntries(WORD_FILES.map((file) => [file, "start"])),
    },
  });
  commitAll(first, "v1.0.0");
  const second = join(scratchDirectory(), "second");
  git(first, "worktree", "add", "--detach", second);
  return [first, second];
}

for (const isShared of [true, false]) {
  const where = isShared ? "one target directory" : "target directories of their own";
  test(`after random edits, tags and checkouts in two trees with ${where}, each binary says what its sources say`, async (t) => {
    const user = newUser(isShared ? { CARGO_TARGET_DIR: scratchDirectory("target") } : {});
    const trees = twoTrees();
    const tags = ["v1.0.0"];
    const history = [];
    for (const [index, step] of samples(steps, 24).entries()) {
      if (index % 2 !== Number(isShared)) continue;
      const root = trees[step.tree];
      history.push(JSON.stringify(step));
      if (step.change === "check out") {
        git(root, "checkout", "-q", "--force", "--detach", tags[step.earlier % tags.length]);
      } else if (step.change !== "none") {
        writeFiles(root, { [step.file]: `word${index}` });
        if (step.change !== "edit") utimesSync(join(root, step.file), 1e9, 1e9);
      }
      if (step.isTagged) {
        tags.push(`v1.${index + 1}.0`);
        commitAll(root, tags.at(-1));
      }
      const tree = step.route === "sdist" ? await user.unpackSdist(root) : root;
      const built = await user.build(tree, { args: step.hasFeature ? ["--features=extra"] : [] });
      const version = /demo-([^-]+)-/.exec(built.path)[1].replace(/\.dev(\d+)/, "-dev.$1");
      const expected = [...WORD_FILES.map((file) => read(root, file)), version, step.hasFeature];
      t.is(built.run(), expected.join(" "), history.join("\n"));
    }
  });
}
