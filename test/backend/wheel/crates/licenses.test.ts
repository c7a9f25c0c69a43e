import { join } from "node:path";
import { pathToFileURL } from "node:url";
import test from "ava";
import { prepareMetadata } from "../../../../backend/wheel/prepare.ts";
import { docExample } from "../../../support/docs.ts";
import { commitAll, scratchDirectory, writeFiles } from "../../../support/project.ts";
import { resolveDemo } from "../../../support/resolve.ts";
import {
  binaryCrate,
  emptyCargoHome,
  libraryCrate,
  pyproject,
  requestFor,
  unpackedSdist,
} from "../../../support/sdist.ts";
import { below, distInfoOf, projectWithCrates } from "./project.ts";

test("the linked crates' texts are packed, and the metadata stays what was promised", async (t) => {
  const root = projectWithCrates("crate-licenses = true");
  const warnings = [];
  const files = await distInfoOf(root, {
    metadataDirectory: await prepareMetadata(requestFor(root)),
    onWarning: ({ message }) => warnings.push(message),
  });
  t.deepEqual(below("licenses/", files), [
    "LICENSE",
    "rust-crates/INDEX.txt",
    "rust-crates/both-1.0.0/terms.txt",
    "rust-crates/for-unix-1.0.0/LICENSES/0BSD.txt",
    "rust-crates/from-git-1.0.0/COPYING",
    "rust-crates/plain-1.0.0/LICENSE-MIT",
    "rust-crates/plain-1.0.0/NOTICE.md",
    "rust-crates/plain-1.0.0/zlib/COPYING",
  ]);
  t.is(files["licenses/rust-crates/plain-1.0.0/zlib/COPYING"], "bundled");
  t.is(files["licenses/rust-crates/INDEX.txt"], docExample("sbom.md", "index")["INDEX.txt"]);
  t.deepEqual(warnings, ["no licence text comes with chosen"]);
  t.is(files.METADATA, (await resolveDemo(root, { state: "sdist" })).metadata);
});

test("a wheel from a vendored sdist has the checkout's texts, and ours for no other crate", async (t) => {
  const workspaceOf = (name, files) => ({
    "Cargo.toml": `[workspace]\nmembers = ["${name}"]\nresolver = "2"`,
    ...libraryCrate(name),
    ...files,
  });
  const fromGit = (name, files) => {
    const root = writeFiles(scratchDirectory(), workspaceOf(name, files));
    commitAll(root);
    return `${name}.git = "${pathToFileURL(root)}"`;
  };
  const root = writeFiles(scratchDirectory(), {
    ...binaryCrate(
      "py",
      `[workspace]\n[dependencies]\nnarrow.path = "../narrow"\nmember.path = "../other/member"
${fromGit("far", { COPYING: "far" })}\n${fromGit("bare")}`,
    ),
    "py/pyproject.toml": pyproject('version = "1"\n[tool.dynameta]\ncrate-licenses = true'),
    "py/LICENSE": "ours",
    ...libraryCrate("narrow", 'include = ["src"]'),
    "narrow/LICENSE-MIT": "narrow",
  });
  writeFiles(join(root, "other"), workspaceOf("member", { NOTICE: "other" }));
  commitAll(root);
  const options = { env: emptyCargoHome(), onWarning() {} };
  const textsOf = async (path) => below("licenses/rust-crates/", await distInfoOf(path, options));
  const expected = [
    "INDEX.txt",
    "far-1.0.0/COPYING",
    "member-1.0.0/NOTICE",
    "narrow-1.0.0/LICENSE-MIT",
  ];
  t.deepEqual(await textsOf(join(root, "py")), expected);

  // With a workspace at its top, beside our licence and above the vendored crates.
  const top = await unpackedSdist(join(root, "py"), { ...options, settings: { vendor: "true" } });
  writeFiles(top, { "Cargo.toml": '[workspace]\nexclude = ["narrow"]' });
  t.deepEqual(await textsOf(top), expected);
});
