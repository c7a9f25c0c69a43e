import test from "ava";
import { editFile } from "../../../backend/make-optional/edit.ts";
import { planForDynameta, planForSetuptools } from "../../../backend/make-optional/pyproject.ts";
import { planForSetupPy } from "../../../backend/make-optional/setup-py.ts";
import { python } from "../../support/python.ts";

function edited(bytes, planner) {
  const kind = planner === planForSetupPy ? "python" : "text";
  return editFile(Buffer.from(bytes), { file: "/demo/file", kind }, planner).edited;
}

/** `[-removed-]` and `[+added+]` mark the one difference that each edit may make. */
function versions(marked) {
  return [
    marked.replace(/\[\+.*?\+\]/gs, "").replace(/\[-(.*?)-\]/gs, "$1"),
    marked.replace(/\[-.*?-\]/gs, "").replace(/\[\+(.*?)\+\]/gs, "$1"),
  ];
}

function checkEdits(label, planner, cases) {
  for (const marked of cases) {
    test(`${label}: ${JSON.stringify(marked)}`, (t) => {
      const [before, after] = versions(marked);
      t.is(edited(before, planner)?.toString(), after);
      t.is(edited(after, planner), undefined);
    });
  }
}

const IMPORT = "import setuptools_rust\nfrom setuptools_rust import RustBin, RustExtension\n";
const SCRIPTS = [
  'made = [RustExtension("a"[+, optional=True+]), RustBin("b"[+, optional=True+],)]',
  'one = RustExtension(\r\n    "a",\r\n    debug=False,  # why (really)\r\n[+    optional=True,\r\n+])\r\nmade = [one]',
  'made = [RustExtension(\n    "a"[+, optional=True+]  # no comma\n)]',
  'from setuptools_rust import RustExtension as Ext\nmade = [Ext(n[+, optional=True+]) for n in "ab"]',
  'Ext = setuptools_rust.RustExtension\nmade = [Ext("a"[+, optional=True+])]',
  'made = [setuptools_rust.RustExtension("é", optional=[-len("a") > 1-][+True+], debug=False)]',
  'kw = {"optional": False}\nmade = [RustExtension("a", **[+{**+]kw[+, "optional": True}+])]',
  'made = [RustExtension("a", **[+{**(+]{} or dict(debug=True)[+), "optional": True}+])]',
  'made = [RustBin("a", "Cargo.toml", (), (), (), None, False, None, setuptools_rust.Strip.No, [-0-][+True+])]',
  'class Mine(RustExtension):\n    extra = 20.\nmade = [Mine("a"[+, optional=True+])]',
  `# RustExtension("comment")
def make(name: str) -> RustExtension:
    """RustExtension("text")"""
    return RustExtension(name[+, optional=True+])
made: list[RustExtension] = [make("a")]
assert isinstance(made[0], (str, RustExtension))`,
];
checkEdits("setup.py", planForSetupPy, SCRIPTS);

test("setuptools-rust finds every extension of the edited scripts optional", (t) => {
  const scripts = SCRIPTS.map((marked) => edited(IMPORT + versions(marked)[0], planForSetupPy));
  const results = python(
    `
results = []
for script in data:
    names = {}
    exec(script, names)
    results.append(all(extension.optional is True for extension in names["made"]))
return results`,
    scripts.map(String),
  );
  t.deepEqual(results, Array(SCRIPTS.length).fill(true));
});

for (const [script, cause] of [
  ["make = partial(RustExtension, debug=False)", /passed on/],
  ["class Mine(RustExtension):\n    def __init__(self): pass", /extended/],
  ["def make(kind=RustExtension): return kind('a')", /passed on/],
  ["RustExtension('a', **one, **two)", /either/],
  ["RustExtension(part for part in parts)", /generator/],
  ["RustExtension('a').optional = False", /required again/],
]) {
  test(`setup.py: refuses ${JSON.stringify(script)}`, (t) => {
    const error = t.throws(() => edited(IMPORT + script, planForSetupPy), { message: cause });
    t.is(error.location.line, 3);
  });
}

test("the encoding and a byte order mark stay", (t) => {
  const [before, after] = versions('# coding: latin-1\nRustExtension("Zoë"[+, optional=True+])');
  const bytes = edited(Buffer.from(before, "latin1"), planForSetupPy);
  t.deepEqual(bytes, Buffer.from(after, "latin1"));
  t.is(String(edited("\ufeffRustBin()", planForSetupPy)), "\ufeffRustBin(optional=True)");
  t.throws(() => edited(Buffer.from("\ufeffRustBin()", "utf16le"), planForSetupPy), {
    message: /encoding/,
  });
});

const SETUPTOOLS_TABLES = [
  '[[tool.setuptools-rust.ext-modules]] # é\r\n[+optional = true\r\n+]target = "a"\r\n[[tool.setuptools-rust.bins]]\r\noptional = [-false-][+true+] # no\r\n',
  '[tool.setuptools-rust]\next-modules = [{[+ optional = true,+] target = "a" }, { optional = true }]',
];
checkEdits("setuptools-rust", planForSetuptools, SETUPTOOLS_TABLES);

const DYNAMETA_TABLES = [
  '[project]\nname = "a"\n[+\n[tool.dynameta]\noptional = true\n+]',
  "[tool.dynameta.dynamic]\nversion = { git = true }[+\n\n[tool.dynameta]\noptional = true\n+]",
  "[tool.dynameta.dynamic]\n[ tool . 'dynameta' ] # ours\n[+optional = true\n+]strip = true\n",
  "[tool.dynameta]\noptional = [-false-][+true+]\n",
  "[tool]\ndynameta = {[+ optional = true,+] strip = true }\n",
  "[tool]\ndynameta = {[+ optional = true +]}\n",
  "[tool]\n[+dynameta.optional = true\n+]dynameta.strip = true\n",
  "tool = {[+ dynameta.optional = true,+] other = 1 }\n",
  "# top\n[+tool.dynameta.optional = true\n+]tool.dynameta.strip = true\n[project]\n",
  `[[tool.dynameta.ext-modules]]
optional = [-false-][+true+]
[[tool.dynameta.bins]]
[[tool.setuptools-rust.bins]]
optional = [-false-][+true+]
[+
[tool.dynameta]
optional = true
+]`,
];
checkEdits("dynameta", planForDynameta, DYNAMETA_TABLES);

test("the TOML reader that pip uses accepts the edited tables", (t) => {
  const texts = DYNAMETA_TABLES.map((marked) => edited(versions(marked)[0], planForDynameta));
  const results = python(
    'from pip._vendor import tomli\nreturn [tomli.loads(text)["tool"]["dynameta"]["optional"] for text in data]',
    texts.map(String),
  );
  t.deepEqual(results, Array(texts.length).fill(true));
});
