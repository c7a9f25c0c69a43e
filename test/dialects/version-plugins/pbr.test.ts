import test from "ava";
import { python } from "../../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";
import { pyproject, tagged, withoutGit } from "./checkouts.ts";

const FILES = {
  "setup.py": "import setuptools\nsetuptools.setup(setup_requires=['pbr'], pbr=True)",
  "demo/__init__.py": "",
  "README.rst": "\nHello\n",
  "NEWS.rst": "News\n",
  "requirements.txt": "# Why\nalpha>=1 # MIT\n--index-url x\n-r more.txt\nbeta;os_name=='nt'\n",
  "more.txt": "gamma (>=2)\n",
  "test-requirements.txt": "delta;os_name=='posix' # BSD\n",
};

const OWN_KEYS = `[metadata]
name = demo
summary = Short
description-file =
    README.rst
    NEWS.rst
description_content_type = text/markdown
python-requires = >=3.8
requires_dist = epsilon
classifier =
    Topic :: Utilities
[files]
packages = demo
[extras]
fast-io =
    zeta>=1:python_version<'3.10' # MIT
[entry_points]
console_scripts =
    demo = demo:main
demo.plugins =
    one = demo:one
`;

const SETUPTOOLS_KEYS = `[metadata]
name = demo
description = Short
long_description = file: NEWS.rst
long_description_content_type = text/x-rst
[options]
packages = demo
python_requires = >=3.9
install_requires = ignored
[options.extras_require]
x = eta
`;

const HEADERS = `from email import message_from_string
from packaging.requirements import Requirement
def headers(text):
    message = message_from_string(text)
    names = ["Name", "Version", "Summary", "Requires-Python", "Classifier", "Provides-Extra"]
    found = {name: sorted(message.get_all(name, [])) for name in names}
    found["Requires-Dist"] = sorted(str(Requirement(r)) for r in message.get_all("Requires-Dist", []))
    if message.get_payload().strip():
        found["body"] = [message.get_payload().strip(), message["Description-Content-Type"]]
    return found`;

test("the metadata agrees with the wheel that pbr builds", async (t) => {
  const { "setup.py": _, ...withoutScript } = FILES;
  const table = '[tool.setuptools]\npackages = ["demo"]';
  for (const files of [
    { ...FILES, "setup.cfg": OWN_KEYS },
    { ...FILES, "setup.cfg": SETUPTOOLS_KEYS },
    { ...withoutScript, ...pyproject("pbr.build", ["pbr"], table, ["version", "dependencies"]) },
  ]) {
    const root = tagged(files, "1.2.0");
    const { metadata, warnings } = await resolveDemo(root);
    const [ours, real] = python(
      `import glob, subprocess, zipfile
${HEADERS}
build = "import pbr.build; pbr.build.build_wheel('dist')"
subprocess.run([sys.executable, "-c", build], cwd=data["root"], check=True, capture_output=True)
wheel = zipfile.ZipFile(glob.glob(data["root"] + "/dist/*.whl")[0])
return headers(data["metadata"]), headers(wheel.read("demo-1.2.0.dist-info/METADATA").decode())`,
      { root, metadata },
    );
    t.true(real["Requires-Dist"].includes("gamma>=2"));
    t.deepEqual(ours, real);
    t.deepEqual(warnings, []);
  }
});

test("entry points come from pbr's section, and PBR_VERSION takes the place of git", async (t) => {
  const root = withoutGit({ ...FILES, "setup.cfg": OWN_KEYS });
  t.regex(await failureOf(root), /^error: pbr takes the version from git/);
  t.like((await resolveDemo(root, { env: { PBR_VERSION: "3.0" } })).project, {
    version: "3.0",
    scripts: { demo: "demo:main" },
    "entry-points": { "demo.plugins": { one: "demo:one" } },
  });
});

test("an empty requirements.txt gives no dependencies, and no error", async (t) => {
  const files = pyproject("pbr.build", ["pbr"], "", ["version", "dependencies"]);
  const { project, warnings } = await resolveDemo(
    tagged({ ...files, "requirements.txt": "# None" }),
  );
  t.deepEqual([project.dependencies ?? [], warnings], [[], []]);
});

test("a build warns that pbr's list of files is not used", async (t) => {
  const root = tagged({ ...FILES, "setup.cfg": OWN_KEYS });
  t.regex(rendered((await resolveDemo(root, { state: "wheel" })).warnings), /`\[files\]` section/);
});

test("a hook, an address and an unusual tag are each refused once", async (t) => {
  const files = { ...FILES, "setup.cfg": OWN_KEYS };
  for (const [root, expected] of [
    [tagged({ ...files, "setup.cfg": `${OWN_KEYS}[global]\nsetup-hooks = a.b` }), /`setup_hooks`/],
    [tagged({ ...files, "more.txt": "-e git+https://example.org/a#egg=a" }), /the address/],
    [tagged(files, "1.2.3.post1"), /running pbr on `1\.2\.3\.post1`/],
  ]) {
    const failure = await failureOf(root);
    t.regex(failure, expected);
    t.is(failure.match(/^error/gm).length, 1, failure);
  }
});
