import { join } from "node:path";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { decodeText } from "../../core/files/decode.ts";
import { TomlDocument } from "../../core/files/toml.ts";
import { leavesRustToSetupPy } from "../../dialects/setuptools-rust/table.ts";
import { editFile, type Planner } from "./edit.ts";
import { readContents } from "./members.ts";
import { planForDynameta, planForSetuptools, warnOfStrictOverrides } from "./pyproject.ts";
import { importedPaths, planForSetupPy, planForStatedOptions } from "./setup-py.ts";

const PYPROJECT = "pyproject.toml";
const SETUP_PY = "setup.py";

/** Backends that read neither setup.py nor setuptools-rust's tables. Any other may wrap setuptools. */
const OTHER_BACKENDS =
  /^(maturin|hatchling|flit|flit_core|poetry|pdm|mesonpy|scikit_build_core|uv_build)([.:]|$)/;

/** The new content of each file that must change, by its path below the sdist's top directory. */
export async function planReplacements(archive: string, warn: Warn): Promise<Map<string, Buffer>> {
  const { top, paths, files } = await readContents(archive, [PYPROJECT, SETUP_PY]);
  const shown = (path: string) => join(archive, top, path);
  const replacements = new Map<string, Buffer>();
  let extensions = 0;
  const edit = (path: string, bytes: Buffer, planner: Planner): void => {
    const kind = path === PYPROJECT ? "text" : "python";
    const result = editFile(bytes, { file: shown(path), kind }, planner);
    extensions += result.extensions;
    if (result.edited !== undefined) replacements.set(path, result.edited);
  };

  const toml = files.get(PYPROJECT) ?? Buffer.alloc(0);
  const pyproject = new TomlDocument(decodeText(toml, shown(PYPROJECT)), shown(PYPROJECT));
  const script = files.get(SETUP_PY) ?? Buffer.alloc(0);
  if (backendOf(pyproject) === "dynameta") {
    const hasCrate = [...paths].some((path) => /(^|\/)Cargo\.toml$/.test(path));
    if (hasCrate) edit(PYPROJECT, toml, planForDynameta);
    if (leavesRustToSetupPy(pyproject)) edit(SETUP_PY, script, planForStatedOptions);
    warnOfStrictOverrides(pyproject, warn);
  } else {
    edit(PYPROJECT, toml, planForSetuptools);
    edit(SETUP_PY, script, planForSetupPy);
    const imported = importedPaths(decodeText(script, shown(SETUP_PY), "python"), shown(SETUP_PY));
    const helpers = imported.filter((path) => paths.has(path) && path !== SETUP_PY);
    const more = helpers.length === 0 ? [] : (await readContents(archive, helpers)).files;
    for (const [path, bytes] of more) edit(path, bytes, planForSetupPy);
  }
  if (extensions > 0) return replacements;
  throw new DynametaError("the sdist declares no Rust extension that can be made optional", {
    location: { file: archive },
    help: "it takes a crate that dynameta builds, a `[[tool.setuptools-rust.ext-modules]]` table, or a `RustExtension(...)` call in setup.py",
  });
}

function backendOf(pyproject: TomlDocument): string {
  const backend = String(pyproject.get("build-system", "build-backend") ?? "");
  if (!OTHER_BACKENDS.test(backend)) return backend.replace(/[.:].*/s, "");
  throw new DynametaError(`the backend ${quote(backend)} has no optional Rust extensions`, {
    location: pyproject.locate("build-system", "build-backend"),
    help: 'build the sdist with `build-backend = "dynameta"`, or with setuptools-rust',
  });
}
