import { createHash } from "node:crypto";
import { buildWheel } from "../../../../backend/wheel/build.ts";
import { cargoToml, QUICK_CARGO } from "../../../support/cargo.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../../support/project.ts";
import { python } from "../../../support/python.ts";
import { requestFor } from "../../../support/sdist.ts";

export const checksumOf = (name) => createHash("sha256").update(name).digest("hex");

function crate(directory, name, manifest = "", files = {}) {
  const all = { "Cargo.toml": cargoToml(name, manifest), "src/lib.rs": "", ...files };
  return Object.fromEntries(
    Object.entries(all).map(([path, text]) => [`${directory}/${path}`, text]),
  );
}

/** A crate of the default registry, which cargo finds in a folder and so needs no network for. */
function published(name, manifest = "", files = {}) {
  const checksums = JSON.stringify({ files: {}, package: checksumOf(name) });
  return crate(`vendor/${name}`, name, manifest, { ".cargo-checksum.json": checksums, ...files });
}

/** A command with every kind of dependency. Each crate's name says what it is. */
export function projectWithCrates(settings = "") {
  const remote = writeFiles(scratchDirectory(), {
    "Cargo.toml": '[workspace]\nmembers = ["member"]',
    COPYING: "from the repository's top",
    ...crate("member", "from-git", 'license = "Ours alone"'),
  });
  commitAll(remote);
  const manifest = `license = "MIT"
[features]\nfast = ["dep:chosen"]
[dependencies]
plain = "1"\nderive = "1"\nlocal = { path = "local" }\nfrom-git = { git = "file://${remote}" }
chosen = { version = "1", optional = true }\nunchosen = { version = "1", optional = true }
[target.'cfg(unix)'.dependencies]\nfor-unix = "1"
[target.'cfg(windows)'.dependencies]\nfor-windows = "1"\nbuilder = "1"
[build-dependencies]\nbuilder = "1"\nboth = "1"
[dev-dependencies]\nfor-tests = "1"`;
  return makeProject({
    tool: `[tool.dynameta]\nfeatures = ["fast"]\n${settings}`,
    files: {
      LICENSE: "the project's",
      "Cargo.toml": cargoToml("tool", manifest),
      "build.rs": "fn main() {}",
      "src/main.rs": "fn main() {}",
      ".cargo/config.toml":
        'source.crates-io.replace-with = "here"\nsource.here.directory = "vendor"',
      ...crate("local", "local", 'license = "MIT"'),
      ...published(
        "plain",
        'license = "MIT/Apache-2.0"\nrepository = "https://me:secret@x.test/plain"\n[dependencies]\nboth = "1"',
        {
          "LICENSE-MIT": "mit",
          "NOTICE.md": "notice",
          "zlib/COPYING": "bundled",
          "src/license.rs": "",
          "tests/LICENSE": "not linked",
        },
      ),
      ...published("both", 'license-file = "terms.txt"', { "terms.txt": "terms" }),
      ...published("derive", '[lib]\nproc-macro = true\n[dependencies]\nparser = "1"'),
      ...published("chosen", 'license = "Zlib"'),
      ...published("for-unix", "", { "LICENSES/0BSD.txt": "0bsd" }),
      ...Object.assign(
        {},
        ...["parser", "builder", "unchosen", "for-windows", "for-tests"].map((name) =>
          published(name, "", { LICENSE: name }),
        ),
      ),
    },
  });
}

export const CARGO_ENVIRONMENT = { ...QUICK_CARGO, CARGO_HOME: scratchDirectory("cargo-home") };

/** Builds the wheel, and gives the text of each file in its `.dist-info`. */
export async function distInfoOf(root, { env = {}, ...options } = {}) {
  const request = requestFor(root, { env: { ...CARGO_ENVIRONMENT, ...env }, ...options });
  const wheel = await buildWheel({ ...request, flags: { quiet: true, ...options.flags } });
  return python(
    `import zipfile
archive = zipfile.ZipFile(data)
names = [name for name in archive.namelist() if ".dist-info/" in name]
return {name.split("/", 1)[1]: archive.read(name).decode() for name in names}`,
    wheel,
  );
}

export const below = (folder, files) =>
  Object.keys(files)
    .filter((path) => path.startsWith(folder))
    .map((path) => path.slice(folder.length))
    .sort();
