import test from "ava";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

/** Two projects that between them read every kind of file that gives metadata. */
const PROJECTS = [
  {
    "pyproject.toml": `[project]
name = "demo"
dynamic = ["version", "description", "readme", "dependencies", "keywords", "authors", "classifiers"]
license = { file = "COPYING" }
[tool.dynameta.dynamic]
version = { file = "version.txt" }
description = { attr = "demo.SUMMARY" }
readme = { file = "README.md" }
dependencies = { file = "requirements.txt" }
keywords = { data = "package.json", key = "keywords" }
authors = { cargo = true }
classifiers = { regex = '(?m)^kind: (.+)$', path = "notes.txt" }
`,
    "version.txt": "1.2\n",
    "demo.py": 'SUMMARY = (\n  "Zoë"\n)\n',
    "README.md": "# Zoë\n\nText\n",
    COPYING: "© Zoë\nTerms\n",
    "requirements.txt": "a \\\n  >= 1\n-r more.txt\n",
    "more.txt": "b\n",
    "package.json": '{\n"keywords": ["é"]}\n',
    "notes.txt": "kind: Typing :: Typed\n",
    "Cargo.toml": '[package]\nname = "demo"\nauthors = ["Zoë"]\n[workspace]\n',
  },
  {
    "setup.cfg": "[metadata]\nname = demo\nauthor = Zoë\n[options]\ninstall_requires =\n  a\n  b\n",
    "setup.py": 'from setuptools import setup\nsetup(version="1.2",\n  description="é")\n',
  },
];

function utf32(text) {
  return Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)).buffer);
}

const SAVED_AS = {
  "UTF-8 with a BOM": (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16 with CRLF": (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "UTF-32": (text) => utf32(`\uFEFF${text}`),
};

const written = (files) => writeFiles(scratchDirectory("my földer"), files);

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`files saved as ${name} give the metadata of clean ones`, async (t) => {
    for (const files of PROJECTS) {
      const saved = Object.entries(files).map(([path, text]) => [path, save(text)]);
      const clean = await resolveDemo(written(files));
      t.is(clean.inputs.length, saved.length);
      t.is((await resolveDemo(written(Object.fromEntries(saved)))).metadata, clean.metadata);
    }
  });
}

test("any one file in UTF-16 without a mark is an error that names it", async (t) => {
  for (const files of PROJECTS) {
    for (const [path, text] of Object.entries(files)) {
      const failure = await failureOf(written({ ...files, [path]: Buffer.from(text, "utf16le") }));
      t.regex(failure, new RegExp(`UTF-8.*\\n.*${path}:\\d`), path);
    }
  }
});
