import test from "ava";
import { docExample } from "../../support/docs.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

function script(before, argument) {
  const setup = `from setuptools import setup\n${before}\nsetup(name="demo", version="1", ${argument})`;
  return {
    files: {
      "pyproject.toml": "",
      "setup.py": setup,
      "r.txt": "alpha\n# why\nbeta\n",
      "demo/__init__.py": 'NEEDS = ("alpha", "beta")',
    },
  };
}

test("arguments that are certain are evaluated", async (t) => {
  for (const [before, value] of [
    ['A = ["alpha"]', 'A + ["beta"]'],
    ["import demo", "demo.NEEDS"],
    ["", 'open("r.txt").read()'],
    ['with open("r.txt", encoding="utf-8") as f:\n  R = [line.strip() for line in f]', "R"],
    ["from pathlib import Path", '(Path(__file__).resolve().parent / "r.txt").read_text()'],
    [
      "import os\ndef read(p):\n  with open(os.path.join(os.path.dirname(__file__), p)) as f:\n    return f.readlines()",
      'read("r.txt")',
    ],
    ["import re", `[re.search("^(a.+)$", open("r.txt").read(), re.M).group(1), "beta"]`],
    ['R = []\nif __name__ == "__main__":\n  R = ["alpha", "beta"]', "R"],
  ]) {
    const { project } = await resolveDemo(script(before, `install_requires=${value}`));
    t.deepEqual(project.dependencies, ["alpha", "beta"], value);
  }
});

test("any doubt is an error", async (t) => {
  for (const [before, value] of [
    ['import sys\nR = ["a"]\nif sys.platform == "win32":\n  R.append("b")', "R"],
    ['R = ["a", "b"]', "R, zip_safe=R.pop()"],
    ['f = open("r.txt")\nf.seek(6)', "f.read()"],
    ['with open("r.txt") as f:\n  f.read()\n  R = f.read()', "R"],
    ['import os\nos.chdir("demo")', 'open("r.txt").read()'],
    ['open("r.txt", "w").write("gamma")', 'open("r.txt").read()'],
    ["from os.path import dirname", 'open(dirname(dirname(__file__)) + "/r.txt").read()'],
    ["import os", '"a @ file://" + os.path.abspath("a")'],
    ["", 'open("gone.txt").read()'],
  ]) {
    const failure = await failureOf(script(before, `install_requires=${value}`));
    t.regex(failure, /`dependencies` cannot be known without running setup\.py/, value);
  }
});

test("a marker in an extra's name goes to its requirements", async (t) => {
  const extras = `{":os_name=='nt'": ["a"], "x:os_name=='nt'": ["b; python_version<'3.9'"], "x": ["c"]}`;
  const { project } = await resolveDemo(script("", `extras_require=${extras}`));
  t.deepEqual(project.dependencies, ['a; os_name == "nt"']);
  t.deepEqual(project["optional-dependencies"], {
    x: ['b; python_version < "3.9" and os_name == "nt"', "c"],
  });
});

test("the page's script resolves, and its variant fails as the page says", async (t) => {
  const files = { "pyproject.toml": "", ...docExample("setuptools.md", "script") };
  const { project, warnings } = await resolveDemo({ files });
  t.like(project, { version: "2.5", dependencies: ["alpha", "beta"] });
  t.deepEqual(warnings, []);
  files["setup.py"] = files["setup.py"].replace(
    '["zip_safe"] = False',
    '["install_requires"].append("c")',
  );
  const failure = await failureOf({ files });
  t.regex(
    failure,
    /^error: `dependencies` cannot.*line 15: `options` may be changed.*`sys.platform`/s,
  );
  t.notRegex(failure, /`version`/);
});

test("a directive does not read a file that setup.py would write first", async (t) => {
  const withScript = (before) => ({
    files: {
      "pyproject.toml": "",
      "setup.cfg": "[metadata]\nname = demo\nversion = file: VERSION",
      VERSION: "1",
      "setup.py": `import os, setuptools\n${before}\nsetuptools.setup(cmdclass=commands)`,
    },
  });
  const writes = withScript('open("VERSION", "w").write("2")');
  t.regex(await failureOf(writes), /`version` cannot be known.*itself writes `VERSION`/s);
  for (const [before, warning] of [
    ['os.system("make")', /may change the files.*setup.py:2/s],
    ['commands = {"egg_info": Mine}', /class may change the metadata/],
  ]) {
    t.regex(rendered((await resolveDemo(withScript(before))).warnings), warning);
  }
});

test("an unknown extra puts the dependencies in doubt only if it is one of them", async (t) => {
  const failure = (key) => failureOf(script("", `extras_require={"${key}": found()}`));
  t.notRegex(await failure("dev"), /`dependencies`/);
  t.regex(await failure(":os_name == 'nt'"), /`dependencies`/);
});
