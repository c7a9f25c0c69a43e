import test from "ava";
import { TomlDocument } from "../../core/sdk.ts";
import { isPinnedBelow } from "../../dialects/shared/pins.ts";
import { commitAll } from "../support/project.ts";
import { failureOf, resolveDemo } from "../support/resolve.ts";
import { pyproject, setuptoolsProject, tagged, withoutGit } from "./version-plugins/checkouts.ts";

test("a tool is old only if no release from the given one on may be installed", (t) => {
  const isOld = (specifiers) => {
    const text = `build-system.requires = ["other<1", "A_b${specifiers}"]`;
    return isPinnedBelow(new TomlDocument(text, "pyproject.toml"), "a-b", "9");
  };
  for (const old of ["<9", "[x]>=6,<8.0", "==8.*", "~=8.1", "<=8.3"]) t.true(isOld(old), old);
  for (const recent of ["", ">=3", "<10", "==9.2", "==9.*", "~=9.1", "!=9", "<5; os_name == 'x'"]) {
    t.false(isOld(recent), recent);
  }
});

// The expected values are those of releases 7.1.0, 8.3.1 and 9.2.0.
test("an old setuptools-scm writes a shorter id, and an older one replaces a written version", async (t) => {
  const project = (pin, given = "", table = "[tool.setuptools_scm]") => {
    const files = setuptoolsProject(`setuptools-scm${pin}`, table);
    const root = tagged({ ...files, "setup.py": `from setuptools import setup\nsetup(${given})` });
    commitAll(root);
    return root;
  };
  const versionOf = async (root) => (await resolveDemo(root)).project.version;
  t.regex(await versionOf(project("<9")), /^1\.3\.dev1\+g\w{7}$/);
  t.regex(await versionOf(project(">=9")), /^1\.3\.dev1\+g\w{9}$/);
  t.is(await versionOf(project("<9", 'version="3"')), "3");
  t.regex(await versionOf(project("<8", 'version="3"')), /^1\.3\.dev1/);
  t.is(await versionOf(project("<8", 'version="3"', "")), "3");
  t.regex(await failureOf(project("<8", 'version="3", use_scm_version=True', "")), /old release/);
});

test("the licence files that are found by default are the backend's", async (t) => {
  const found = async (backend, requirement, options = {}) => {
    const files = pyproject(backend, [requirement], 'version = "1"', []);
    const root = withoutGit({ ...files, LICENSE: "terms", "AUTHORS.rst": "A" });
    return (await resolveDemo(root, options)).project["license-files"] ?? [];
  };
  t.deepEqual(await found("flit_core.buildapi", "flit_core<4"), ["LICENSE"]);
  t.deepEqual(await found("flit_core.buildapi", "flit_core"), ["AUTHORS.rst", "LICENSE"]);
  t.deepEqual(await found("pdm.backend", "pdm-backend"), []);
  t.true((await found("pdm.backend", "pdm-backend", { state: "wheel" })).includes("LICENSE"));
});
