// Timings mean something only if the tools made the same thing.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { python } from "../support/python.ts";
import { REQUIREMENTS, SUMMARY, VERSION } from "./projects.ts";

const READ_METADATA = `
import hashlib
from packaging.metadata import Metadata
def read_metadata(text):
    parsed = Metadata.from_email(text)
    return {
        "name": parsed.name,
        "version": str(parsed.version),
        "summary": parsed.summary,
        "requiresPython": str(parsed.requires_python),
        "requirements": sorted(map(str, parsed.requires_dist)),
        "description": hashlib.sha256(parsed.description.strip().encode()).hexdigest(),
    }
`;

/** Sources are compared byte for byte; manifests, which an sdist may rewrite, and libraries by name. */
const READ_OUTPUT = `${READ_METADATA}
import pathlib, tarfile, zipfile
path = pathlib.Path(data)
if path.suffix == ".whl":
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
elif path.suffix == ".gz":
    with tarfile.open(path) as archive:
        files = {item.name: archive.extractfile(item).read() for item in archive if item.isfile()}
else:
    files = {f"{path.name}/METADATA": (path / "METADATA").read_bytes()}
[metadata] = [text for name, text in files.items() if name.endswith(("/METADATA", "/PKG-INFO"))]
return {
    "fileName": path.name,
    "metadata": read_metadata(metadata),
    "files": {
        name: hashlib.sha256(content).hexdigest() if name.endswith((".py", ".rs")) else None
        for name, content in files.items()
        if name.endswith((".py", ".rs", ".so", ".toml", ".lock", ".md"))
    },
}
`;

function assertExpected({ version, summary, requirements }) {
  assert.deepEqual([version, summary, requirements], [VERSION, SUMMARY, REQUIREMENTS]);
}

export function assertMetadata(text) {
  assertExpected(python(`${READ_METADATA}\nreturn read_metadata(data)`, text));
}

/** The one archive or .dist-info that a hook wrote. */
function productOf({ output }) {
  const names = readdirSync(output).filter((name) => /\.(whl|tar\.gz|dist-info)$/.test(name));
  assert.equal(names.length, 1, `expected one product in ${output}`);
  return join(output, names[0]);
}

export function productBytes(command) {
  return statSync(productOf(command)).size;
}

/** Of commands that have run, ours first. */
export function assertEquivalent(commands) {
  const [ours, ...others] = commands.map((command) => python(READ_OUTPUT, productOf(command)));
  assertExpected(ours.metadata);
  for (const theirs of others) assert.deepEqual(ours, theirs);
}
