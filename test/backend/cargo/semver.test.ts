import test from "ava";
import { semverOf } from "../../../backend/cargo/semver.ts";
import { succeed } from "../../support/packages.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";

const SPELLINGS = {
  "2": "2.0.0",
  "2024.01": "2024.1.0",
  "2.6.0a1": "2.6.0-alpha.1",
  "2.6.0b2": "2.6.0-beta.2",
  "2.6.0rc1": "2.6.0-rc.1",
  "2.6.0rc2.dev3": "2.6.0-rc.2.dev.3",
  "2.6.1.dev3+g01a2b.d20260101": "2.6.1-dev.3+g01a2b.d20260101",
  "2.6.0.post1": "2.6.0+post.1",
  "2.6.0.post1.dev2+x": "2.6.0+post.1.dev.2.x",
  "1!1.2.3.4": "1.2.3+4.epoch.1",
};

test("each kind of PEP 440 version has a spelling, which cargo takes as it is", (t) => {
  t.deepEqual(Object.keys(SPELLINGS).map(semverOf), Object.values(SPELLINGS));
  const members = Object.values(SPELLINGS).flatMap((version, index) => [
    [`c${index}/Cargo.toml`, `[package]\nname = "c${index}"\nversion = "${version}"`],
    [`c${index}/src/lib.rs`, ""],
  ]);
  const cwd = writeFiles(scratchDirectory(), {
    "Cargo.toml": '[workspace]\nmembers = ["c*"]',
    ...Object.fromEntries(members),
  });
  const { stdout } = succeed("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd });
  t.deepEqual(
    JSON.parse(stdout).packages.map(({ version }) => version),
    Object.values(SPELLINGS),
  );
});
