import test from "ava";
import { openProject } from "../../../dialects/resolve.ts";
import { openedSetuptools } from "../../../dialects/setuptools/project.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";

async function scan(text) {
  const opened = openProject(writeFiles(scratchDirectory(), { "setup.py": text }));
  const { keywords, hidden } = await openedSetuptools(opened).setupCall();
  const entries = [...keywords].map(([name, { location, value }]) => [
    name,
    [location.line, value],
  ]);
  return { keywords: Object.fromEntries(entries), hidden: hidden && (hidden.line ?? "file") };
}

test("keywords come with their lines and literal values", async (t) => {
  const text = `from setuptools import setup
# setup(name="comment")
ratio = 20.
setup(
    name="de" "mo",  # joined
    version=find_version(a=1),
    install_requires=["a", ("b",)],
    extras_require={"dev": ["c"]},
    zip_safe=False, cmdclass={"x": lambda a, b=1: 0}, url=None,
)
`;
  t.deepEqual(await scan(text), {
    keywords: {
      name: [5, "demo"],
      version: [6, undefined],
      install_requires: [7, ["a", ["b"]]],
      extras_require: [8, { dev: ["c"] }],
      zip_safe: [9, false],
      cmdclass: [9, undefined],
      url: [9, null],
    },
    hidden: undefined,
  });
});

for (const text of [
  "import setuptools as st\nif __name__ == '__main__': st.setup(name='a')",
  "from setuptools import setup as go\ndef main(self): self.setup(x=1); go(name='a')\nmain(0)",
  "import distutils.core; run = distutils.core.setup\nrun(name='a')",
]) {
  test(`the call is found in ${JSON.stringify(text)}`, async (t) => {
    t.deepEqual(await scan(text), { keywords: { name: [2, "a"] }, hidden: undefined });
  });
}

test("keywords that cannot be seen are reported", async (t) => {
  t.is((await scan("setup(\n  name='a',\n  **options)")).hidden, 3);
  t.is((await scan("setup()\nfunctools.partial(setup, version='1')()")).hidden, 2);
  t.is((await scan("import helper\nhelper.main()")).hidden, "file");
});

test("a value is certain only if every call gives it", async (t) => {
  const text =
    "if x:\n  setup(name='a', version='1', url='u')\nelse:\n  setup(name='a', version='2')";
  t.deepEqual((await scan(text)).keywords, {
    name: [2, "a"],
    version: [2, undefined],
    url: [2, undefined],
  });
});

test("broken syntax is located", async (t) => {
  const error = await t.throwsAsync(scan("x = 1\nsetup(name='a)\n"), { message: /never closed/ });
  t.is(error.location.line, 2);
});
