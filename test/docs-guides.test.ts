import { appendFileSync, chmodSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import test from "ava";
import { parse } from "yaml";
import { localRow, Runner } from "./backend/ci/runner.ts";
import { SHARED_CARGO } from "./support/cargo.ts";
import { docExample } from "./support/docs.ts";
import { succeed, wheelDirectory } from "./support/packages.ts";
import {
  COMMAND,
  commitAll,
  git,
  REPOSITORY,
  scratchDirectory,
  writeFiles,
} from "./support/project.ts";
import { tool } from "./support/python.ts";

const WHEEL = join(wheelDirectory(), readdirSync(wheelDirectory())[0]);
const BIN = writeFiles(scratchDirectory("bin"), {
  dynameta: `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`,
});
chmodSync(join(BIN, "dynameta"), 0o755);

/** Runs an example's commands, and checks that they print what the page says. */
function follow(t, page, name, cwd) {
  const example = docExample(`docs/guides/${page}`, name);
  const env = {
    ...SHARED_CARGO,
    DYNAMETA: WHEEL,
    PATH: [BIN, dirname(tool("uv")), process.env.PATH].join(delimiter),
    UV_CACHE_DIR: join(REPOSITORY, ".cache/uv"),
    UV_PYTHON: tool("python"),
  };
  const { output } = succeed("bash", ["-ec", example["commands.sh"]], { cwd, env });
  t.true(output.includes(example["output.txt"]?.trim() ?? ""), output);
  return output;
}

/** Plays the workflow for a tag, and returns the files that it would upload. */
function release(repository, file, tag, row = {}) {
  const workflow = parse(git(repository, "show", `${tag}:.github/workflows/${file}`));
  const runner = new Runner(workflow, {
    repository,
    ref: `refs/tags/${tag}`,
    vars: { DYNAMETA_FROM: WHEEL },
  });
  runner.run("sdist");
  runner.run("wheels", localRow(workflow, row));
  return runner
    .run("publish")
    .log.match(/(?<=^dist\/).*/gm)
    .join(" ");
}

test.serial("a new project, up to its first release", (t) => {
  const cwd = scratchDirectory();
  t.regex(follow(t, "new-project.md", "guide", cwd), /1 passed/);
  const root = join(cwd, "fast-sum");
  t.true(readdirSync(join(root, "dist")).includes("fast_sum-1.0.0.tar.gz"));
  t.is(git(root, "status", "--porcelain"), "");

  const remote = scratchDirectory("remote.git");
  git(remote, "init", "--bare");
  git(root, "remote", "add", "origin", remote);
  follow(t, "new-project.md", "publish", root);
  t.regex(
    // With `--target`, cargo would compile PyO3 once more.
    release(remote, "release.yml", "v1.0.0", { args: "" }),
    /^fast_sum-1.0.0-cp310-abi3-manylinux\S+ fast_sum-1.0.0.tar.gz$/,
  );
});

test.serial("a maturin project, workflow included", (t) => {
  const page = "switch-from-maturin.md";
  const cwd = scratchDirectory();
  succeed(tool("maturin"), ["new", "-b", "bin", "switched"], { cwd });
  const root = join(cwd, "switched");
  commitAll(root);
  follow(t, page, "switch", root);
  t.true(readdirSync(join(root, "dist")).includes("switched-0.1.0.tar.gz"));

  const addition = docExample(`docs/guides/${page}`, "version")["pyproject.toml"];
  appendFileSync(join(root, "pyproject.toml"), `\n${addition}`);
  follow(t, page, "workflow", root);
  t.notRegex(readFileSync(join(root, ".github/workflows/CI.yml"), "utf8"), /maturin/);
  t.regex(
    release(root, "CI.yml", "v2.0.0"),
    /^switched-2.0.0-py3-none-manylinux\S+ switched-2.0.0.tar.gz$/,
  );
});
