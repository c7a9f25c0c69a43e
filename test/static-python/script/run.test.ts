import test from "ava";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { argumentOf, byPython } from "./scripts.ts";

const root = writeFiles(scratchDirectory(), {
  "r.txt": "alpha\n# why\n\nbeta>=1\n",
  "about.json": '{"version": "3.1", "tags": ["a"], "size": 1.0}',
  "demo/__init__.py": '"""Demo."""\nimport outside\n__version__ = "2.5"\nINFO = (2, 5)\n',
  "demo/facts.py":
    '"""Facts."""\n__version__ = "2.6"\nNEEDS = ["a"]\nif __name__ == "__main__":\n  NEEDS = []\n',
  "plain/__init__.py": '__all__ = ["V"]\nV = "7"\nW = "8"\nL = ["a"]',
  "lib/inner.py": 'V = "9"',
  "lib/twin.py": 'V = "1"',
  "Cargo.toml": '[package]\nversion = "0.3.0"\nsize = 1',
  "stamps.py": 'import os\ndef stamp():\n  os.system("true")\nstamp()',
  "tool.py": 'import os\nif __name__ == "__main__":\n  os.system("true")',
  "patch.py": "import setuptools\nsetuptools.setup = print",
  "twin.py": 'V = "2"',
  "helper.py":
    'import setuptools\ndef read(p): return open(p).read()\ndef stamp(): open(name, "w")\ndef go(**k): setuptools.setup(**k)',
});

const UNKNOWN = 'os.environ.get("U")';
const FACTS = 'open("demo/facts.py").read()';
const INIT = 'open("demo/__init__.py").read()';
const README = 'setup(x=open("r.txt").read())';

/** Each must get a value, and CPython says which. */
const CERTAIN = [
  // Running a file of the project.
  `ns = {}\nwith open("demo/facts.py") as f:\n  exec(f.read(), ns)\nsetup(x=[ns["__version__"], ns["NEEDS"], ns["__doc__"]])`,
  `exec(${FACTS})\nsetup(x=[__version__, NEEDS, __doc__])`,
  `exec(compile(open("demo/facts.py", "rb").read(), "facts", "exec"), globals())\nsetup(x=__version__)`,
  `def v():\n  ns = {}\n  exec(${FACTS}, None, ns)\n  return ns.get("__version__")\nsetup(x=v())`,
  'for line in open("demo/__init__.py"):\n  if line.startswith("__version__"):\n    exec(line)\n    break\nsetup(x=__version__)',
  'import runpy\nsetup(x=runpy.run_path("demo/facts.py")["NEEDS"])',
  'import importlib.util as u\ns = u.spec_from_file_location("f", "demo/facts.py")\nm = u.module_from_spec(s)\ns.loader.exec_module(m)\nsetup(x=m.NEEDS)',
  'from importlib.machinery import SourceFileLoader as L\nsetup(x=L("g", "demo/facts.py").load_module().__version__)',
  'setup(x=[__import__("plain").V, getattr(__import__("plain"), "W")])',
  'W = "0"\nfrom plain import *\nsetup(x=V + W)',
  'sys.path.insert(0, os.path.join(os.path.dirname(__file__), "lib"))\nimport inner\nsys.path.pop(0)\nsetup(x=inner.V)',
  'from helper import read\nsetup(x=read("r.txt"))',
  // Searching one.
  `P = re.compile(r'^__version__ = "(?P<v>.*)"', re.M | re.I)\nm = P.search(${INIT})\nsetup(x=[m[1], m.groups(), m.groupdict()])`,
  `setup(x=[dict(re.findall(r'__(\\w+)__ = "(.*)"', ${INIT})), re.sub("a+", "b", "caat"), re.match("b", "ab")])`,
  `import ast\nsetup(x=ast.literal_eval(re.search("INFO = (.*)", ${INIT}).group(1)))`,
  'setup(x=eval(next(l for l in open("demo/__init__.py") if "version" in l).split("=")[1]))',
  'import json\nwith open("about.json") as f, open("r.txt", "rb") as g:\n  setup(x=[json.load(f)["version"], g.read().decode("utf-8")])',
  'f = open("r.txt")\nf.readline()\nrest = f.read()\nf.close()\nsetup(x=rest)',
  'from pathlib import Path\np = Path(__file__).with_name("r.txt")\nsetup(x=[p.exists(), os.path.isfile("no"), open(str(p)).read(), p.name])',
  'def v():\n  for l in open("demo/facts.py"):\n    if "version" in l:\n      return l.split(\'"\')[1]\n  raise RuntimeError\nsetup(x=v())',
  'try:\n  text = open("r.txt").read()\nexcept OSError:\n  text = ""\nelse:\n  text += "!"\nsetup(x=text)',
  `os.chdir(os.path.normpath(os.path.join(os.path.abspath(__file__), os.pardir)))\n${README}`,
  'import tomllib\nwith open("Cargo.toml", "rb") as f:\n  setup(x=tomllib.load(f)["package"]["version"])',
  'if m := re.search("b.*", open("r.txt").read()):\n  setup(x=[[s for l in open("r.txt") if (s := l.strip())], s, m[0]])',
  'setup(x=list(filter(lambda l: l.startswith("b"), open("r.txt", encoding="utf-8", newline=None))))',
  'setup(x=re.match("(a)(b)?", "a").groups("none"))',
  // Building lists and dicts.
  'from itertools import chain\nsetup(x=list(map(str.strip, chain.from_iterable([[" a"], ["b "]]))))',
  'a = []\nb = a\nb.append("x")\na += ["y"]\na.insert(0, "z")\na.remove("x")\na.sort()\nsetup(x=b)',
  'e = {"a": ["p"]}\ne["a"].append("q")\ne.setdefault("b", []).extend(["r"])\ne["a"] += ["s"]\ne["all"] = sorted(set(sum(e.values(), [])))\nsetup(x=e)',
  'lines = (l.strip() for l in open("r.txt"))\nsetup(x=list(filter(lambda l: l and l[0] != "#", lines)))',
  'import itertools, textwrap\nsetup(x=[list(itertools.chain("a", ["b"])), textwrap.dedent("\\n  a\\n   b\\n "), sorted({"a", "b"} - {"a"})])',
  'o = dict(name="n", y=1)\no.update(x=[1], z=2)\no.pop("y")\nsetup(**o)',
  'def add(to):\n  to.append(1)\ndef main():\n  a = []\n  add(a)\n  setup(x=a)\nif __name__ == "__main__":\n  main()',
  'a = []\nif sys.version_info < (3, 8) or sys.version_info[0] == 2 or sys.version_info.minor < 6:\n  a.append("old")\nsetup(x=a)',
  'def lines():\n  for l in open("r.txt"):\n    if l.strip(): yield l\n  yield from "ab"\nsetup(x=list(lines()))',
  'found = {re.compile("a"): 1}\nsetup(x=[n for p, n in found.items() if p.match("a")])',
  'e = {"a": 1}\ne |= {"b": 2}\nsetup(x=e)',
  `ns = {}\nexec(${FACTS}, ns)\nsetup(x={k: v for k, v in ns.items() if k == "NEEDS"})`,
  'from pathlib import Path\nsetup(x=(Path("demo/facts.py").resolve().parents[1] / "r.txt").read_text())',
  // Doubt that falls elsewhere.
  "setup(x=1, y=20., z=lambda *a: 0)",
  `if ${UNKNOWN}:\n  o = dict(y=1)\nelse:\n  o = {"z": 2}\no["x"] = 3\nsetup(**o)`,
  `o = {"x": [1]}\nif ${UNKNOWN}:\n  o["y"] = 1\n  o.update(z=2)\n  o.update({"w": 3})\nsetup(**o)`,
  `a = [1]\nb = a + [${UNKNOWN}]\nif ${UNKNOWN}: print(len(a), *a)\nsetup(x=a, y=b)`,
  `a = [1]\nclass C:\n  a = 2\ndef f():\n  a = []\n  a.append(${UNKNOWN})\nif ${UNKNOWN}: f()\nsetup(x=a)`,
  `a = [[1]]\ndef run(fast):\n  setup(x=a, y=fast)\nif ${UNKNOWN}:\n  run(True)\nelse:\n  run(False)`,
  `def main():\n  if ${UNKNOWN}:\n    return\n  setup(x=1)\nmain()`,
  "try:\n  from setuptools import setup as s\n  import outside\nexcept ImportError:\n  pass\ns(x=1)",
  // Code that changes files, but not before they are read.
  `if {"test", "up"}.intersection(sys.argv) or sys.argv[1].startswith("pub"):\n  os.system("true")\n${README}`,
  `import tool\n${README}`,
  `if sys.argv[-1] == "publish":\n  os.system("true")\n${README}`,
  `if ${UNKNOWN}:\n  os.system("true")\n  sys.exit()\n${README}`,
  `import platform, shutil\nif platform.system() == "" or shutil.which(""):\n  sys.stderr.write("no")\n${README}`,
  `from setuptools import Command\nclass Up(Command):\n  def run(self):\n    os.system("true")\nc = {}\nif ${UNKNOWN}: c["up"] = Up\nsetup(cmdclass=c, x=open("r.txt").read())`,
  `text = open("r.txt").read()\nif ${UNKNOWN}: os.system("true")\nsetup(x=text)`,
  `with open("out.txt", "w") as f:\n  f.write("a")\n${README}`,
];

const expected = byPython(root, CERTAIN);
for (const [index, script] of CERTAIN.entries()) {
  test(`evaluates ${JSON.stringify(script)}`, async (t) => {
    t.deepEqual(await argumentOf(root, script), expected[index][0]);
  });
}

/** Each starts on line 2. */
const UNCERTAIN = [
  [`import stamps\n${README}`, /stamps.py, line 3: `os.system` may change/],
  ["import patch, setuptools\nsetuptools.setup(x=1)", /patch.py, line 2: `setup` is replaced/],
  ['o = p = {}\nif unknown: o = {"y": 1}\np["x"] = 1\nsetup(**o)', /line 4: `p` may be changed/],
  ["def f():\n  if unknown: yield 1\nsetup(x=list(f()))", /line 3: `unknown`/],
  [
    'a = []\nif sys.platform == "win32":\n  a.append(1)\nsetup(x=a)',
    /line 4: `a` may be changed.*`sys.platform`/,
  ],
  [
    "a = []\nif sys.version_info < (3, 11): a = [1]\nsetup(x=a)",
    /line 3: `a` may be assigned.*depends on `sys.version_info`/,
  ],
  ['a = []\nif "sdist" in sys.argv: a = [1]\nsetup(x=a)', /line 3: `a` may be assigned/],
  ["a = []\nb = {1: a}\nunknown(b)\nsetup(x=a)", /line 4: `b` may be changed/],
  ["a = 1\ndef f():\n  global a\n  a = 2\nf()\nsetup(x=a)", /line 4: `a` may be assigned/],
  [
    "a = []\nclass C:\n  def go(self): a.append(1)\nC().go()\nsetup(x=a)",
    /line 4: `a` may be changed/,
  ],
  ["a = []\n@unknown\ndef f(): a.append(1)\nsetup(x=a)", /line 4: `a` may be changed/],
  ["a = 1\nexec(unknown)\nsetup(x=a)", /line 3: `a` may be assigned/],
  ["a = 1\nglobals().update(unknown)\nsetup(x=a)", /line 3: `a` may be assigned/],
  ["a = 1\nfrom outside import *\nsetup(x=a)", /line 3: `a` may be assigned/],
  ['o = {}\nif unknown: o["x"] = 1\nsetup(x="x" in o)', /line 3: `o` may be changed/],
  ["o = {}\no.update(unknown)\nsetup(**o)", /line 3: `o` may be changed/],
  ["a = [1]\nfor n in a:\n  if n < 3: a.append(n + 1)\nsetup(x=a)", /a loop changes/],
  ["a = map(str, [1])\nlist(a)\nsetup(x=list(a))", /used twice/],
  ["def f():\n  if unknown: return 1\n  return 2\nsetup(x=f())", /line 3: `unknown`/],
  [
    'try:\n  from demo import __version__ as v\nexcept ImportError:\n  v = "0"\nsetup(x=v)',
    /line 5: `v` may be assigned.*may fail/,
  ],
  ["if unknown:\n  setup(x=1)\nelse:\n  setup(x=2)", /more than one place/],
  ["for _ in unknown:\n  setup(x=1)", /line 2: `unknown`/],
  ["from outside import setup\nsetup(x=1)", /`setup` comes from `outside`/],
  ["from helper import go\ngo(x=1)", /called by a module of the project/],
  [
    "import setuptools\nsetuptools.setup = unknown\nsetuptools.setup(x=1)",
    /line 3: `setup` is replaced/,
  ],
  ['import plain\nplain.V = "0"\nsetup(x=plain.V)', /line 3: `plain` may be assigned/],
  [
    'from plain import L\nL.append("b")\nimport plain\nsetup(x=plain.L)',
    /line 3: `L` may be changed/,
  ],
  [
    'sys.path.insert(0, "lib")\nimport twin\nsetup(x=twin.V)',
    /`twin.py` and `lib\/twin.py` could each be/,
  ],
  [
    "sys.path.insert(0, unknown)\nimport twin\nsetup(x=twin.V)",
    /line 2: this may change where modules are found/,
  ],
  ['import json\nsetup(x=json.load(open("about.json"))["size"])', /a number or date/],
  [
    `from subprocess import call as c\nc("make")\n${README}`,
    /line 3: `subprocess.call` may change the project's files/,
  ],
  [`def f():\n  open(unknown, mode="a")\nf()\n${README}`, /line 3: `open` may change/],
  [`import helper\nhelper.stamp()\n${README}`, /helper.py, line 3: `open` may change/],
  ['open("twin.py", "w").write("")\nimport twin\nsetup(x=twin.V)', /itself writes `twin.py`/],
];

for (const [script, reason] of UNCERTAIN) {
  test(`refuses ${JSON.stringify(script)}`, async (t) => {
    t.regex((await argumentOf(root, script)).doubt, reason);
  });
}

const RUNAWAYS = {
  "a list that holds itself": "a = []\na.append(a)",
  "a list that grows inside others": `i = []\na = [i]\n${"a = [a, a]\n".repeat(15)}i.append("x" * 9999)`,
  "code that runs itself": 'code = "exec(code, globals())"\na = 1\nexec(code, globals())',
  "a lambda that calls itself": "f = lambda: [f(), f()]\na = f()",
  "calls that hold each other": `import setuptools as s\na = 1\n${"a = s.E(a, a)\n".repeat(60)}a = len(a)`,
  "nested loops": "a = 1\nr = list(range(999))\nfor i in r:\n  for j in r:\n    a = unknown",
};

for (const [name, script] of Object.entries(RUNAWAYS)) {
  test(`${name} ends`, async (t) => {
    t.regex((await argumentOf(root, `${script}\nsetup(x=a)`)).doubt, /limit/);
  });
}
