import test from "ava";
import { checkouts, compareVersions, pyproject, setuptoolsProject } from "./checkouts.ts";

const TAGS = ["v1.2.3", "v2.0rc1", "v0.9.post1", "v3.1+x", "v4.0.dev2", "1.5", "nightly"];

test("versioneer's styles agree with versioneer", async (t) => {
  const styles = ["", "-branch", "-pre", "-post", "-post-branch", "-old"];
  const projects = styles.map((style, index) => ({
    ...setuptoolsProject("versioneer", ""),
    "setup.py": "import setuptools, versioneer\nsetuptools.setup(version=versioneer.get_version())",
    "setup.cfg": `[versioneer]\nVCS = git\nstyle = pep440${style}
versionfile_source = demo/_version.py\ntag_prefix = ${index === 3 ? "''" : "v"}`,
  }));
  const code = `import versioneer
def version():
    return versioneer.get_version()`;
  await compareVersions(t, checkouts(projects, { tags: TAGS, count: 4 }), code);
});

test("versioningit's steps agree with versioningit", async (t) => {
  const next = `format.distance = "{next_version}.dev{distance:02d}+{branch}.{revision}"
    format.distance-dirty = "{base_version}+{vcs_name}.{committer_date:%y%m%d.%H%M%S}"`;
  const projects = [
    "",
    'vcs = { match = ["v*"], exclude = ["*rc*"], default-tag = "0.1" }',
    ...["minor", "minor-release", "smallest", "smallest-release"].map(
      (method) => `next-version = "${method}"\nvcs.match = ["v*"]\n${next}`,
    ),
    'vcs.match = ["*.*"]\ntag2version = { rmprefix = "v", regex = \'(?P<version>\\d+)\\.\' }',
    'vcs = { method = "git-archive", describe-subst = "$Format:%(describe:match=v*)$" }',
  ].map((table) => setuptoolsProject("versioningit", `[tool.versioningit]\n${table}`));
  const code = "from versioningit import get_version as version";
  await compareVersions(t, checkouts(projects, { tags: TAGS }), code);
});

test("setuptools-git-versioning's settings agree with it", async (t) => {
  const projects = [
    "enabled = true",
    'dev_template = "{tag}+{branch}.{full_sha}"\nstarting_version = "0.3"\ntag_filter = "v\\\\d"',
    'sort_by = "version:refname"\ntag_formatter = "v?(?P<tag>[0-9.]*[0-9])"',
    'version_file = "VERSION"',
    'version_file = "VERSION"\ncount_commits_from_version_file = true',
    'dev_template = "{tag}+{env:UNSET:{ccount}}.{env:NO_COLOR}.{env:UNSET:IGNORE}"',
    'dirty_template = "{tag}+{branch}"\nbranch_formatter = "(fix/)?(?P<branch>.*)"',
  ].map((table) => ({
    ...setuptoolsProject("setuptools-git-versioning", `[tool.setuptools-git-versioning]\n${table}`),
    VERSION: "7.1\n",
  }));
  const code = "from setuptools_git_versioning import get_version as version";
  await compareVersions(t, checkouts(projects, { tags: TAGS }), code);
});

const DUNAMAI_SETTINGS = [
  "",
  'bump = true\npattern = "default-unprefixed"\ndirty = true',
  'style = "semver"\nmetadata = false',
  "bump = { enable = true, index = 0 }\ntagged-metadata = true\ncommit-length = 9",
  'metadata = true\ndirty = true\nignore-untracked = true\ncommit-prefix = "g"',
  'format = "{base}.post{distance}+{stage}x{revision}.{dirty}.b{branch_escaped}.{timestamp}"',
  "latest-tag = true\nfull-commit = true",
  "strict = true\npattern = '(?P<base>\\d+\\.\\d+)'",
];

test("poetry-dynamic-versioning's settings agree with it", async (t) => {
  const projects = DUNAMAI_SETTINGS.map((settings) => {
    const tables = `[tool.poetry]\nname = "demo"\nversion = "0.0.0"
      [tool.poetry-dynamic-versioning]\nenable = true\n${settings}`;
    return pyproject("poetry_dynamic_versioning.backend", ["poetry-core"], tables, false);
  });
  const code = `import poetry_dynamic_versioning as plugin
def version():
    return plugin._get_version(plugin._get_config_from_path())[0]`;
  const tags = [
    "v1.2.3",
    "v2.0.0rc1",
    "v0.9.0.post1",
    "v3.1.0+x",
    "v4.0.0.dev2",
    "1.5.0",
    "nightly",
  ];
  await compareVersions(t, checkouts(projects, { tags }), code);
});

test("uv-dynamic-versioning's settings agree with it", async (t) => {
  const projects = DUNAMAI_SETTINGS.slice(0, 2).map((settings) => {
    const tables = `[tool.hatch.version]\nsource = "uv-dynamic-versioning"
      [tool.uv-dynamic-versioning]\n${settings}`;
    return pyproject("hatchling.build", ["hatchling"], tables);
  });
  const code = `from uv_dynamic_versioning.version_source import DynamicVersionSource
def version():
    return DynamicVersionSource(".", {}).get_version_data()["version"]`;
  await compareVersions(t, checkouts(projects, { tags: TAGS }), code);
});

test("pbr's versions agree with pbr", async (t) => {
  const projects = ["", "version = 2.1"].map((target) => ({
    "setup.py": "import setuptools\nsetuptools.setup(pbr=True)",
    "setup.cfg": `[metadata]\nname = demo\n${target}`,
  }));
  const code = `import configparser, pbr.packaging
def version():
    config = configparser.ConfigParser()
    config.read("setup.cfg")
    tag, distance = pbr.packaging._get_revno_and_last_tag(".git")
    if tag and distance == 0:
        # pbr may refuse a tagged commit for its lower tags, or for setup.cfg. We give the tag.
        return pbr.packaging._get_version_from_git_target(".git", None).release_string()
    return pbr.packaging.get_version("demo", config["metadata"].get("version"))`;
  const tags = ["1.2.3", "v0.4", "2.0.0.0rc1", "1.9b2", "2023.1-eol", "nightly"];
  const messages = ["", "Sem-Ver: feature", " sem-ver: bugfix, api-break"];
  await compareVersions(t, checkouts(projects, { tags, messages, count: 10 }), code);
});
