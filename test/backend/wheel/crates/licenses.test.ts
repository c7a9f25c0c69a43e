import test from "ava";
import { prepareMetadata } from "../../../../backend/wheel/prepare.ts";
import { docExample } from "../../../support/docs.ts";
import { resolveDemo } from "../../../support/resolve.ts";
import { requestFor } from "../../../support/sdist.ts";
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
