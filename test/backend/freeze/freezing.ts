import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { planFreeze } from "../../../backend/freeze/freeze.ts";
import { findProgram } from "../../../core/process/find.ts";
import { QUICK_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { scratchDirectory } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import { requestFor } from "../../support/sdist.ts";

/** Freezes a project, and gives the paths of the files that changed. */
export async function freeze(root, options = {}) {
  const { changes } = await planFreeze({ cargo: false, ...requestFor(root, options) });
  await changes.apply();
  return changes.list().map(({ file }) => file.slice(root.length + 1));
}

export const read = (root, path) => readFileSync(join(root, path), "utf8");

/** A PATH with maturin, Rust and a linker, and so with neither dynameta nor Node. */
export const BARE_ENVIRONMENT = (() => {
  const bin = scratchDirectory("bin");
  for (const name of ["cargo", "rustc", "cc", "ld"]) {
    symlinkSync(findProgram(name, { directory: bin, environment: process.env }), join(bin, name));
  }
  symlinkSync(tool("maturin"), join(bin, "maturin"));
  return { ...QUICK_CARGO, PATH: bin, PYTHONPATH: undefined, PIP_NO_INDEX: "1" };
})();

/** The wheel that pip gets from the backend that `path` names, with `--locked` if it is maturin. */
export function pipWheel(path) {
  const out = scratchDirectory("wheels");
  const args = ["wheel", "--no-build-isolation", "--check-build-dependencies", "--no-deps"];
  const env = { ...BARE_ENVIRONMENT, MATURIN_PEP517_ARGS: "--locked" };
  succeed(tool("pip"), [...args, "--no-cache-dir", "--wheel-dir", out, path], { env });
  return join(out, readdirSync(out)[0]);
}

/** A wheel's files, and its metadata as `packaging` reads it, apart from spelling. */
export function readWheel(wheel) {
  return python(
    `import zipfile
from packaging.metadata import parse_email
from packaging.requirements import Requirement
archive = zipfile.ZipFile(data)
names = sorted(name for name in archive.namelist() if not name.endswith("/"))
metadata, _ = parse_email(archive.read(next(n for n in names if n.endswith("/METADATA"))))
for key in ["metadata_version", "dynamic"]:
    metadata.pop(key, None)
metadata["requires_dist"] = sorted(str(Requirement(r)) for r in metadata.get("requires_dist", []))
metadata["license_files"] = sorted(metadata.get("license_files", []))
metadata["description"] = metadata.get("description", "").strip()
metadata["description_content_type"] = metadata.get("description_content_type", "").split(";")[0]
return {"files": names, "metadata": metadata}`,
    wheel,
  );
}
