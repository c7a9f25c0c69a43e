// What setuptools does in each case was seen with release 84.2 and setuptools-scm 10.3.
import test from "ava";
import { openProject } from "../../../dialects/resolve.ts";
import { openedSetuptools } from "../../../dialects/setuptools/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";
import { setuptoolsProject, tagged, withoutGit } from "../version-plugins/checkouts.ts";

const backend = "setuptools.build_meta";
const script = (args, before = "") => ({
  "setup.py": `from setuptools import setup\n${before}\nsetup(${args})\n`,
});
const cfg = (lines) => ({ "setup.cfg": `[metadata]\nname = demo\n${lines}` });
const warningsOf = async (spec) => rendered((await resolveDemo(spec)).warnings);

test("an argument that setuptools publishes beside [project] is added, or else warned of", async (t) => {
  const [Homepage, Docs] = ["https://example.org", "https://example.org/docs"];
  const urls = `urls.Docs = "${Docs}"`;
  const named = 'authors = [{ name = "B" }]';
  const email = "a@example.org";
  for (const [project, files, field, expected] of [
    [urls, script(`url="${Homepage}"`), "urls", { Homepage, Docs }],
    ["", cfg(`home-page = ${Homepage}`), "urls", { Homepage }],
    [named, script(`author_email="${email}"`), "authors", [{ name: "B" }, { email }]],
    ["", script('maintainer="A"'), "maintainers", [{ name: "A" }]],
    [named, script('author="A"'), "authors", [{ name: "B" }]],
    [urls, script(`url="${Docs}"`), "urls", { Homepage: Docs, Docs }],
  ]) {
    const resolved = await resolveDemo({ backend, project, files });
    t.deepEqual([resolved.project[field], resolved.warnings], [expected, []]);
  }
  const files = script("download_url=link()");
  t.regex(await warningsOf({ backend, files }), /would publish `download_url`.*setup\.py:3/s);
  const ours = await resolveDemo({ files: script(`url="${Homepage}"`) });
  t.is(ours.project.urls, undefined);
});

test("a class that writes the metadata is warned of, wherever it is named", async (t) => {
  const named = (command) => [
    cfg(`version = 1\n[options]\ncmdclass =\n  ${command} = own.Command`),
    { ...cfg("version = 1"), "pyproject.toml": `tool.setuptools.cmdclass.${command} = "own.C"` },
  ];
  for (const files of named("egg_info")) {
    t.regex(await warningsOf(withoutGit(files)), /this class may change the metadata/);
  }
  for (const files of named("test")) t.is(await warningsOf(withoutGit(files)), "");
});

test("a version in setup.cfg outranks git, with a warning, from setuptools-scm 9.2 on", async (t) => {
  const outcome = async (pin, version) => {
    const files = setuptoolsProject(`setuptools-scm${pin}`, "[tool.setuptools_scm]", false);
    const { project, warnings } = await resolveDemo(
      tagged({ ...files, ...cfg(`version = ${version}`) }),
    );
    return `${project.version} ${rendered(warnings)}`;
  };
  t.regex(await outcome("", "3"), /^3 .*published instead of git's.*setup\.cfg:3/s);
  t.is(await outcome("<9", "3"), "1.2 ");
  t.is(await outcome("", "attr: demo.__version__"), "1.2 ");
});

test("keywords count that only another module spells out", async (t) => {
  const versionWith = async (options) => {
    const files = { ...script("**GIVEN", "from given import GIVEN"), ...cfg("version = 2") };
    const root = tagged({ ...files, "given.py": `GIVEN = ${options}` }, "2.0.0");
    return (await resolveDemo(root)).project.version;
  };
  t.is(await versionWith('{"options": {"egg_info": {"tag_build": "rc1"}}}'), "2rc1");
  t.is(await versionWith('{"pbr": True}'), "2.0.0");
});

test("`licence` is `license`, and `version=None` is no version", async (t) => {
  const files = setuptoolsProject("setuptools-scm", "[tool.setuptools_scm]", false);
  const root = tagged({ ...files, ...script('name="demo", version=None, licence="Mine"') });
  t.like((await resolveDemo(root)).project, { version: "1.2", license: { text: "Mine" } });
});

test("a script that rewrites setup.cfg, a module's global or a plugin's variable is refused", async (t) => {
  for (const [before, cause] of [
    ['V = "1"\nopen("setup.cfg", "w").write("[egg_info]")', /itself writes `setup\.cfg`/],
    ['import facts\nfacts.V += ".1"\nfrom facts import V', /`facts` may be changed here/],
    ['import facts\nsetattr(facts, "V", "2")\nfrom front import V', /`facts` may be changed here/],
    ['V = "1"\nimport os\nos.environ.update(PBR_VERSION="7")', /may change the version here/],
  ]) {
    const files = {
      ...script('name="demo", version=V', before),
      "facts.py": 'V = "1"',
      "front.py": "from facts import V",
    };
    t.regex(await failureOf(withoutGit(files)), cause);
  }
});

test("versioningit.toml without its table leaves the plugin off", async (t) => {
  const files = { ...cfg("version = 3"), "versioningit.toml": '[vcs]\nmethod = "git"' };
  const { project, warnings } = await resolveDemo(tagged(files));
  t.is(project.version, "3");
  t.regex(rendered(warnings), /versioningit is off/);
});

test("setuptools-scm lists the tracked files wherever it is required", async (t) => {
  const lists = (files) => openedSetuptools(openProject(withoutGit(files))).listsTrackedFiles();
  t.true(await lists(setuptoolsProject("Setuptools_SCM>=8", "")));
  t.true(await lists(script('setup_requires=["setuptools_scm"]')));
  t.true(await lists(cfg("[options]\nsetup_requires = setuptools-scm")));
  t.false(await lists(script('tests_require=["setuptools_scm"]')));
});

test("`url` is kept beside another Homepage", async (t) => {
  const urlsWith = async (other) => {
    const args = `version="1", url="https://a.example", project_urls={"Homepage": "${other}"}`;
    return (await resolveDemo(withoutGit({ ...cfg(""), ...script(args) }))).project.urls;
  };
  t.deepEqual(await urlsWith("https://a.example"), { Homepage: "https://a.example" });
  t.deepEqual(await urlsWith("https://b.example"), {
    "Home-page": "https://a.example",
    Homepage: "https://b.example",
  });
});

test("an empty `license_files` means none", async (t) => {
  for (const [files, expected] of [
    [{ ...cfg("version = 1"), ...script("license_files=None") }, ["LICENSE"]],
    [{ ...cfg("version = 1"), ...script("license_files=[]") }, []],
    [cfg("version = 1\nlicense_files ="), []],
  ]) {
    const { project } = await resolveDemo(withoutGit({ ...files, LICENSE: "terms" }));
    t.deepEqual(project["license-files"] ?? [], expected);
  }
});

test("a tag for dist_info alone is refused", async (t) => {
  const files = cfg("version = 1\n[dist_info]\ntag_build = dev");
  t.regex(
    await failureOf({ backend, dynamic: ["version"], files }),
    /`dist_info` tags the version/,
  );
});

test("a requirement under [metadata] is warned of, unless pbr reads it", async (t) => {
  const files = cfg("version = 1.2\npython_requires = >=3.9");
  t.regex(await warningsOf(withoutGit(files)), /no effect under `\[metadata\]`.*setup\.cfg:4/s);
  const { project, warnings } = await resolveDemo(
    tagged({ ...files, ...script("pbr=True") }, "1.2"),
  );
  t.deepEqual([project["requires-python"], warnings], [">=3.9", []]);
});
