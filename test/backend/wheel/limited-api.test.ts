import test from "ava";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { makeProject } from "../../support/project.ts";
import { build, interpreter } from "./building.ts";

const RUNNING = `cp3${interpreter.version[1]}`;

/** The Python and ABI tags of an extension on a stand-in for PyO3 that has only its features. */
async function tagsWith(feature, table, rest = "") {
  const manifest = `[dependencies]\npyo3 = { path = "pyo3", features = ["${feature}"] }`;
  const features = '[features]\nextension-module = []\nabi3 = []\nabi3-py39 = ["abi3"]';
  const root = makeProject({
    tool: `[[tool.${table}.ext-modules]]\ntarget = "demo._core"\n${rest}`,
    files: {
      "demo/__init__.py": "",
      "pyo3/Cargo.toml": cargoToml("pyo3", features),
      "pyo3/src/lib.rs": "",
      ...tinyExtension({ manifest }),
    },
  });
  return (await build(root)).name.split("-").slice(2, 4).join("-");
}

test("under setuptools-rust, a bare abi3 feature leaves the tag to bdist_wheel", async (t) => {
  t.is(await tagsWith("abi3", "setuptools-rust"), `${RUNNING}-${RUNNING}`);
  const limited = '[tool.distutils.bdist_wheel]\npy-limited-api = "cp39"';
  t.is(await tagsWith("abi3", "setuptools-rust", limited), "cp39-abi3");
});

test("a feature with a version, `py-limited-api` and our own table each give abi3", async (t) => {
  t.is(await tagsWith("abi3-py39", "setuptools-rust"), "cp39-abi3");
  t.is(await tagsWith("abi3", "setuptools-rust", "py-limited-api = true"), `${RUNNING}-abi3`);
  t.is(await tagsWith("abi3", "dynameta"), `${RUNNING}-abi3`);
});
