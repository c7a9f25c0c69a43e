import { renameSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import deprecatedIds from "spdx-license-ids/deprecated.json" with { type: "json" };
import currentIds from "spdx-license-ids/index.json" with { type: "json" };
import { emailFault, isAcceptedUrl } from "../../../core/pypi/addresses.ts";
import { findNameRefusals } from "../../../core/pypi/file-rules.ts";
import { NEWER_LICENSE_IDS, PYPI_SPDX_LIST } from "../../../core/pypi/licenses.ts";
import { buildSdist, buildWheel } from "../../../index.ts";
import { dynameta, makeProject, scratchDirectory } from "../../support/project.ts";
import { python } from "../../support/python.ts";

const files = { "demo/__init__.py": "" };

const errorsIn = (stderr) => [...stderr.matchAll(/^error: (.*)/gm)].map(([, message]) => message);

test("email addresses are judged as email-validator judges them", (t) => {
  const good = [
    "a.b+c@example.org",
    "é@bücher.de",
    "1+x@users.noreply.github.com",
    "a@xn--p1ai.ru",
  ];
  const bad = [
    ...["root@localhost", "me@laptop.local", "me@example.com.", "a@b.test", "a@1.2.3.4", "a@b"],
    ...["a..b@x.org", ".a@x.org", '"a"@x.org', "a[bot]@x.org", "a@x_y.org", "a@-x.org", "a@☃.net"],
    ...["a@ab--c.org", `${"a".repeat(250)}@x.org`, "nobody"],
  ];
  t.deepEqual(good.filter(emailFault), []);
  t.deepEqual(bad.filter(emailFault), bad);
});

test("a URL passes only if rfc3986 takes it", (t) => {
  const urls = [
    "https://bücher.de/é",
    "http://[::1]:80/#[a]",
    "https://x.org/?a[]=1",
    "https://x.org/[a]",
    "ftp://x.org",
  ];
  const verdicts = python(
    `from rfc3986 import exceptions, uri_reference, validators
def takes(url):
    validator = validators.Validator().allow_schemes("http", "https").require_presence_of("scheme")
    try:
        validator.check_validity_of("scheme", "host", "port", "path", "query").validate(uri_reference(url).normalize())
    except exceptions.ValidationError:
        return False
    return True
return [takes(url) for url in data]`,
    urls,
  );
  t.deepEqual(verdicts, [true, true, false, false, false]);
  t.deepEqual(urls.map(isAcceptedUrl), verdicts);
});

test("the licences that PyPI lacks are those that `packaging` lacks", (t) => {
  const [version, unknown] = python(
    `from packaging.licenses import _spdx
return [_spdx.VERSION, sorted(each for each in data if each.lower() not in _spdx.LICENSES)]`,
    [...currentIds, ...deprecatedIds],
  );
  t.is(version, `${PYPI_SPDX_LIST}.0`);
  t.deepEqual(NEWER_LICENSE_IDS.toSorted(), unknown);
});

test("file names must be normalised, and platforms known", (t) => {
  const isRefused = (name) =>
    [...findNameRefusals(name, { name: "My.Lib", version: "1.0" })].length > 0;
  const wheel = (platform) => `my_lib-1.0-py3-none-${platform}.whl`;
  const good = [
    "my_lib-1.0.tar.gz",
    "my_lib-1.0-1a-py3-none-any.whl",
    wheel("macosx_10_12_x86_64.macosx_11_0_arm64"),
    wheel("musllinux_1_2_riscv64"),
  ];
  const bad = [
    "my-lib-1.0.tar.gz",
    "my_lib-1.0.zip",
    "My_Lib-1.0-py3-none-any.whl",
    "my_lib-1.1-py3-none-any.whl",
    wheel("linux_x86_64"),
    wheel("macosx_13_3_arm64"),
    wheel("manylinux_2_36_loongarch64"),
  ];
  t.deepEqual(good.filter(isRefused), []);
  t.deepEqual(bad.filter(isRefused), bad);
});

const REFUSED = `license = "MIT OR OpenMDW-1.0"
authors = [{ email = "root@localhost" }]
scripts."demo++" = "demo:main"
dependencies = ["a @ https://example.org/a.zip"]`;

test("check finds in a project and in its archives what a build warns of", async (t) => {
  const cwd = makeProject({ project: REFUSED, files });
  const inProject = errorsIn(dynameta(["check"], { cwd }).stderr);
  t.is(inProject.length, 4);
  const [wheel, sdist] = [await buildWheel(cwd), await buildSdist(cwd)];
  // A dependency by URL is usual in a build that is not for PyPI.
  for (const { warnings } of [wheel, sdist]) {
    t.deepEqual(warnings.map(({ message }) => message).sort(), inProject.slice(0, 3).sort());
  }
  const { status, stdout, stderr } = dynameta(["check", wheel.path, sdist.path]);
  t.is(status, 1);
  t.is(
    stdout,
    `demo 1.0 (${wheel.path}): 4 errors, no warnings\ndemo 1.0 (${sdist.path}): 3 errors, no warnings\n`,
  );
  t.deepEqual([...new Set(errorsIn(stderr))].sort(), inProject.sort());
});

test("sound archives pass, and a renamed one does not", async (t) => {
  const cwd = makeProject({ project: 'license = "MIT"', files: { ...files, "LICENSE,a": "" } });
  const paths = [(await buildWheel(cwd)).path, (await buildSdist(cwd)).path];
  for (const path of paths) {
    t.like(dynameta(["check", "--strict", path]), {
      status: 0,
      stdout: "demo 1.0: no errors, no warnings\n",
    });
    const renamed = join(dirname(path), path.split("/").at(-1).replace("1.0", "1.1"));
    renameSync(path, renamed);
    t.is(dynameta(["check", renamed]).status, 1);
  }
});

test("another backend's wheel is held to every rule", (t) => {
  const path = join(scratchDirectory(), "demo-1.0-py3-none-linux_x86_64.whl");
  const metadata = `Metadata-Version: 2.4\nName: demo\nVersion: 1.0\nLicense: MIT
License-Expression: MIT\nLicense-File: COPYING\nImport-Name: demo\nRequires-Python: 3.9\n`;
  python(
    `import zipfile
with zipfile.ZipFile(data[0], "w") as wheel:
    wheel.writestr("demo-1.0.dist-info/METADATA", data[1])
    wheel.writestr("demo-1.0.dist-info/RECORD", "gone.py,,")`,
    [path, metadata],
  );
  const { stdout, stderr } = dynameta(["check", path]);
  t.is(stdout, "demo 1.0: 6 errors, 1 warning\n");
  const causes = [
    /linux_x86_64`/,
    /WHEEL`/,
    /licenses\/COPYING/,
    /`Import-Name` in metadata 2\.4/,
    /`License` beside/,
    /`3\.9`/,
  ];
  t.deepEqual(
    causes.filter((cause) => !cause.test(errorsIn(stderr).join("\n"))),
    [],
  );
});

test("metadata 2.6 is refused in the project, the build and the sdist", async (t) => {
  const cwd = makeProject({
    dynamic: ["dependencies"],
    project: 'dependencies = ["a"]',
    sources: 'dependencies = { provider = "./p.mjs" }',
    files: { ...files, "p.mjs": 'export default { perWheel: true, resolve: () => ["b"] };' },
  });
  t.regex(dynameta(["check"], { cwd }).stderr, /^error: PyPI refuses the sdist's metadata 2\.6/);
  t.regex(dynameta(["build", "--sdist", "-o", "dist"], { cwd }).stderr, /^warning: PyPI refuses/m);
  const { stderr } = dynameta(["check", "dist/demo-1.0.tar.gz"], { cwd });
  t.regex(stderr, /^error: PyPI refuses metadata `2\.6`/);
});

test("two claims on one command are warned of", (t) => {
  const warningsOf = (project) => dynameta(["metadata"], { cwd: makeProject({ project }) }).stderr;
  t.regex(
    warningsOf('scripts.demo = "a:b"\ngui-scripts.demo = "a:c"'),
    /^warning: `scripts.demo` and `gui-scripts.demo` are one command,.*\n.*pyproject.toml:9/,
  );
  t.regex(
    warningsOf('scripts = { demo = "a:b", Demo = "a:c" }'),
    /one command on macOS and Windows/,
  );
});

test("check --recursive goes on after a project that cannot be read", (t) => {
  const cwd = makeProject({
    files: {
      ...files,
      "a/pyproject.toml": "[project",
      "b/pyproject.toml": '[project]\nname = "b"\nversion = "2"',
    },
  });
  t.like(dynameta(["check", "--recursive"], { cwd }), {
    status: 1,
    stdout: `demo 1.0 (.): no errors, no warnings
the project (a): 1 error, no warnings
b 2 (b): no errors, no warnings\n`,
  });
});
