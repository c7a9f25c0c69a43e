import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { LIMITS } from "../../../core/limits.ts";
import { commitAll, makeProject, writeFiles } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

function readmeFrom(path, files = {}) {
  return makeProject({ dynamic: ["readme"], sources: `readme = { file = "${path}" }`, files });
}

test("a path or a symlink may not lead outside the project", async (t) => {
  const byPath = readmeFrom("../secret.md", { "../secret.md": "private" });
  t.regex(await failureOf(byPath), /secret\.md` leads outside/);

  const byLink = readmeFrom("docs/secret.md", { "../other/secret.md": "private" });
  symlinkSync("../other", join(byLink, "docs"));
  t.regex(await failureOf(byLink), /docs\/secret\.md` leads outside/);

  const license = makeProject({ files: { "../secret": "private" } });
  symlinkSync("../secret", join(license, "LICENSE"));
  t.regex(await failureOf(license), /LICENSE` leads outside/);
});

test("the git work tree and the Cargo workspace belong to the project", async (t) => {
  const inGit = readmeFrom("../README.md", { "../README.md": "above" });
  commitAll(join(inGit, ".."));
  t.is((await resolveDemo(inGit)).project.readme.text, "above");

  const inWorkspace = writeFiles(readmeFrom("../README.md"), {
    "../README.md": "above",
    "../Cargo.toml": '[workspace]\nmembers = ["project"]\n',
    "Cargo.toml": '[package]\nname = "demo"\nversion = "1.0.0"\n',
  });
  t.is((await resolveDemo(inWorkspace)).project.readme.text, "above");
});

test("a crate cannot open another workspace by naming it, nor show a file by linking to it", async (t) => {
  const workspace = (members) => ({
    "Cargo.toml": '[package]\nname = "demo"\nworkspace = "../other"',
    "../other/Cargo.toml": `[workspace]\nmembers = ["${members}"]`,
    "../other/README.md": "theirs",
  });
  const naming = (members) => readmeFrom("../other/README.md", workspace(members));
  t.regex(await failureOf(naming("crates/*")), /does not have this crate as a member/);
  for (const members of ["../project", "../pro*"]) {
    t.is((await resolveDemo(naming(members))).project.readme.text, "theirs");
  }

  const linking = readmeFrom("../secret.md", { "../secret.md": "private words" });
  symlinkSync("../secret.md", join(linking, "Cargo.toml"));
  t.notRegex(await failureOf(linking), /private/);
});

test("only regular files of bounded size are read", async (t) => {
  const pipe = readmeFrom("README.md");
  execFileSync("mkfifo", [join(pipe, "README.md")]);
  t.regex(await failureOf(pipe), /README\.md` is not a regular file/);

  const large = readmeFrom("README.md", { "README.md": "x" });
  truncateSync(join(large, "README.md"), LIMITS.fileBytes + 1);
  t.regex(await failureOf(large), /README\.md` is past the limit of 16 MiB/);

  const loop = readmeFrom("README.md");
  symlinkSync("README.md", join(loop, "README.md"));
  t.regex(await failureOf(loop), /cannot read .*README\.md/);
});
