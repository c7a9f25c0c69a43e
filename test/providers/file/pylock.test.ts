import { join } from "node:path";
import test from "ava";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

const HEAD = 'lock-version = "1.0"\ncreated-by = "test"\nrequires-python = ">= 3.10"\n';

const locked = (text, more = {}) => ({
  dynamic: ["dependencies", ...Object.keys(more).map((key) => key.split(".")[0])],
  sources: ["dependencies", ...Object.keys(more)]
    .map((key) => `${key} = { file = "pylock.toml" }`)
    .join("\n"),
  files: { "pylock.toml": text },
});

const entry = (name, ...lines) => `[[packages]]\nname = "${name}"\n${lines.join("\n")}\n`;

test("every kind of entry becomes a pin, but for the project itself", async (t) => {
  const text = [
    HEAD,
    entry("alpha", 'version = "1.0"', `marker = "python_version < '3.12'"`),
    entry("alpha", 'version = "2.0+cpu"', `marker = "python_version >= '3.12'"`),
    entry("Demo", 'directory = { path = ".", editable = true }'),
    entry(
      "beta",
      'vcs = { type = "git", url = "https://example.org/b.git", commit-id = "abc1", subdirectory = "py" }',
    ),
    entry("gamma", 'archive = { url = "https://example.org/g.zip", hashes = {} }'),
    entry("delta", 'wheels = [{ url = "https://example.org/delta-3.1-py3-none-any.whl" }]'),
    entry("ep-silon", 'sdist = { name = "ep_silon-0.4.tar.gz" }'),
  ].join("");
  const { project, inputs, root } = await resolveDemo(locked(text, { "requires-python": true }));
  t.deepEqual(project.dependencies, [
    'alpha==1.0; python_version < "3.12"',
    'alpha==2.0+cpu; python_version >= "3.12"',
    "beta @ git+https://example.org/b.git@abc1#subdirectory=py",
    "gamma @ https://example.org/g.zip",
    "delta==3.1",
    "ep-silon==0.4",
  ]);
  t.is(project["requires-python"], ">=3.10");
  t.true(inputs.includes(join(root, "pylock.toml")));
});

test("a lock of several uses gives each extra its own, with no marker of its own left", async (t) => {
  const text = [
    `${HEAD}extras = ["Fast"]\ndependency-groups = ["test"]\ndefault-groups = ["default"]\n`,
    entry("core", 'version = "1"', `marker = "'default' in dependency_groups"`),
    entry(
      "quick",
      'version = "2"',
      `marker = "os_name == 'nt' and ('fast' in extras or 'test' in dependency_groups)"`,
    ),
    entry(
      "slow",
      'version = "3"',
      `marker = "'fast' not in extras and 'default' in dependency_groups"`,
    ),
  ].join("");
  const extra = async (name) =>
    (await resolveDemo(locked(text, { [`optional-dependencies.${name}`]: true }))).project;
  const fast = await extra("fast");
  t.deepEqual(fast.dependencies, ["core==1", "slow==3"]);
  t.deepEqual(fast["optional-dependencies"], { fast: ["core==1", 'quick==2; os_name == "nt"'] });
  t.deepEqual((await extra("test"))["optional-dependencies"], {
    test: ['quick==2; os_name == "nt"'],
  });
  await t.throwsAsync(extra("fsat"), { message: /has no extra or group `fsat`/ });
});

const FAULTS = [
  ['lock-version = "2.0"', /only version 1/],
  ["[project]", /needs the key `lock-version`/],
  [
    HEAD + entry("a", 'directory = { path = "../a" }'),
    /`a` is locked to a local path.*\n.*pylock.toml:5/,
  ],
  [HEAD + entry("a"), /no version of `a`/],
  [HEAD + entry("a", 'version = "1; os_name == 1"'), /version/],
  [HEAD + entry("a", 'version = "1"') + entry("A", 'version = "2"'), /pins `A` twice/],
  [HEAD + entry("a", 'version = "1"', `marker = "extras == 'x'"`), /only `in` can test/],
];

test("what cannot be pinned is an error", async (t) => {
  for (const [text, pattern] of FAULTS) t.regex(await failureOf(locked(text)), pattern);
});
