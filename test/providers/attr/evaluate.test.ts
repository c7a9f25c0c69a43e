import test from "ava";
import { importPackages } from "./cpython.ts";
import { evaluatePackage } from "./in-memory.ts";

/** Each must get a value, and CPython says which. A string is `__init__.py` alone. */
const CERTAIN = [
  'V: list[str] = "1" \\\n  ".2"; other = 3',
  'A, (B, *C) = 1, (2, 3, 4)\nV = f"{A}.{B:02}.{C[-1]}"',
  'V = "%d.%d%s" % (1, 2, "rc1") + ".{n}{0}".format(3, n="post")',
  'INFO = [1, 2, "b1"]\nV = ".".join(str(part) for part in INFO[:2]) + INFO[2]',
  'V = "1.0"\nV += ".post1"\nV = V.upper().lower().replace("post", "dev")',
  'DEV = False\nV = "1.0"\nif DEV:\n    V += ".dev0"\nelif not DEV and 1 < 2 < 3:\n    V += ".1"',
  "V = not 0 and 0 or 5",
  "V = 3 > 2 > 1",
  'V = "1"\nif __name__ == "__main__":\n    V = input()',
  '"Not a docstring.".strip()\nV = [__doc__]',
  '("Line one." "\\nLine two.")\nV = __doc__.splitlines()[0]',
  'DEV = ["a"]\nALL = DEV + ["b"]\nV = {"dev": DEV, "all": ALL}',
  'Ｖ = "wide"',
  'V = "1"\nclass C:\n    V = "2"\ndef f(V=3):\n    V = 4\nC.V = V\ntable = {V: 1}\ntable[V] = dict(V=5)',
  // Lines of a function that are not indented.
  'V = "1"\ndef f():\n    """\nV = "2"\n"""\ndef g():\n    dict(\nV=3)\ndef h():\n    x = \\\nV = 4\n',
  'V = "2"\ndef f():\n    x = "#" + \'"\'  # it\'s (\n\f\n    V = 1\ndef g():\n    y = 1  # )\n',
  // Syntax that the grammar rejects, in statements that don't matter.
  'def f():\n    yield\nx = 20.\nV = "1"\ny = [V, 20.]\nprint = 3\nwith memoryview(b"ab") as (a, b): pass',
  'V = "1"\nabout = {}\nexec("V = 2", about)\nassert "V" in globals()',
  'V = "1"\ndef __getattr__(name):\n    globals()[name] = 1\ndef __dir__():\n    return sorted(globals())',
  'from outside import *\nV = ".".join(map(str, (1, 2)))',
  { __init__: "from .a import W as V", a: "from pkg.b import *", b: "W = (1, 2)" },
  { __init__: "import pkg.a\nfrom . import b as c\nV = pkg.a.X + c.X", a: "X = 1", b: "X = 2" },
  { __init__: "V = 1\nfrom .a import *", a: "__all__ = ['W']\nV = W = 2" },
  { __init__: "from .V import V", V: "V = 1" },
  {
    __init__: 'from pkg.a import spell\nINFO = (5, 2, 0, "rc", 1)\nV = spell()',
    a: `
import functools
SHORT = {"alpha": "a", "rc": "rc"}
def spell(info=None, *, dot="."):
    """Spells it."""
    if info is None:
        from pkg import INFO as info
    assert len(info) == 5, "five parts"
    parts = []
    for number in info[:3]:
        if number == 0:
            break
        parts.append(str(number))
    if info[3] == "alpha":
        return stamp()
    return dot.join(parts) + SHORT[info[3]] + str(info[4])
@functools.lru_cache
def stamp():
    return "__file__" not in globals()
`,
  },
].map((source) => (typeof source === "string" ? { __init__: source } : source));

const expected = importPackages(CERTAIN);
for (const [index, modules] of CERTAIN.entries()) {
  test(`evaluates ${JSON.stringify(modules.__init__)}`, async (t) => {
    t.deepEqual(await evaluatePackage(modules), expected[index]);
  });
}

/** What follows `V = "1"` on line 1, the line to blame, and the reason. */
const UNCERTAIN = [
  ["import outside\nV = outside.text()", 3, /`outside` has no Python source/],
  ["from ._native import V", 2, /comes from `._native`/],
  ["if unknown:\n    pass\nelse:\n    V = '2'", 5, /may be assigned/],
  ["try:\n    from .a import V\nexcept ImportError:\n    pass", 3, /may be assigned/],
  ["try: pass\nexcept OSError as V: pass", 3, /may be assigned/],
  ["for V in unknown: pass", 2, /may be assigned/],
  ["while unknown:\n    V += '2'", 3, /may be assigned/],
  ["with unknown as (_, V): pass", 2, /may be assigned/],
  ["match unknown:\n    case [V, *_]: pass", 3, /may be assigned/],
  ["def f():\n    global V\n    V = '2'", 3, /`global`/],
  ["del V", 2, /deleted/],
  ["def f():\n    global Ｖ", 3, /`global`/],
  ["del V\ndef f():\n    x = f'{'#'}' + '''\nV = 2\n#'''", 2, /deleted/],
  ["print(V := '2')", 2, /print/],
  ["x = f'{(V := 2)}'", 2, /`:=`/],
  ["globals()['V'] = '2'", 2, /may be assigned/],
  ["g = globals()\nV = '2'\ng['V'] = '3'", 2, /namespace/],
  ["def f():\n    globals().update(V='2')\nf()", 3, /namespace/],
  ["exec(open('v.py').read())", 2, /may be assigned/],
  ["import sys\nsetattr(sys.modules[__name__], 'V', '2')", 3, /may be assigned/],
  ["import pkg\npkg.V = '2'", 3, /module `pkg` may be changed/],
  ["from ._native import *", 2, /star import/],
  ["try:\n    from outside import *\nexcept ImportError: pass", 3, /star import/],
  ["V = [1]\nV.append(2)", 3, /`V` may be changed/],
  ["V = [1]\nalias = (V,)\nunknown(alias)", 4, /`V` may be changed/],
  ["V = {}\ndef f():\n    V['a'] = 1\nunknown(f)", 5, /`V` may be changed/],
  ["from . import a as b\nexec('')\nb.V = 3\nfrom .a import V", 4, /module `pkg.a` may be changed/],
  ["V = 1.10", 2, /number 1.10/],
  ["def f():\n    return unknown\nV = f()", 3, /`unknown`/],
  ["@cache\ndef f(): return '2'\nV = f()", 3, /decorated/],
  ["str = unknown\nV = str(2)", 2, /`unknown`/],
  ["V = (x for x in 'ab')", 2, /iterator/],
  // Syntax that the grammar rejects must not hide these.
  ["x = 20.; V = unknown", 2, /`unknown`/],
  ["V, x = '2', 20.", 2, /this syntax/],
  ["x = 20.\nif 20.:\n    V = '2'", 4, /may be assigned/],
];

for (const [source, line, reason] of UNCERTAIN) {
  test(`refuses ${JSON.stringify(source)}`, async (t) => {
    const { error, place } = await evaluatePackage({ __init__: `V = "1"\n${source}`, a: "V = 2" });
    t.regex(error, reason);
    t.is(place, `__init__:${line}`);
  });
}

test("a value that depends on the order of imports is refused", async (t) => {
  const modules = { __init__: "X = 1\nfrom .a import V\nX = 2", a: "from . import X as V" };
  t.like(await evaluatePackage(modules), { place: "__init__:2" });
  const submodule = { __init__: "V = '1'\nfrom .V import other", V: "other = 1" };
  t.regex((await evaluatePackage(submodule)).error, /submodule/);
});

test("imports in a circle end", async (t) => {
  for (const names of ["V", "*"]) {
    const [a, b] = [`from .b import ${names}`, `from .a import ${names}`];
    t.regex((await evaluatePackage({ __init__: a, a, b })).error, /depends on itself/);
  }
});

test("a change to another module's list or global is seen", async (t) => {
  const a = "V = [1]\ndef add(): V.append(2)";
  for (const change of ["from .a import add as go; go()", "from . import a; a.V = 2"]) {
    const { place } = await evaluatePackage({ __init__: `\n${change}\nfrom .a import V`, a });
    t.is(place, "__init__:2");
  }
});

const RUNAWAYS = {
  "a doubling string": `V = "1"\n${"V = V + V\n".repeat(60)}`,
  "a doubling tuple": `V = "1"\n${"V = (V, V)\n".repeat(60)}`,
  "a deep tuple": `V = "1"\n${"V = (V,)\n".repeat(200)}`,
  "a repeated string": 'V = "1" * 10 ** 12',
  "a large power": "V = 9 ** 9 ** 9",
  "a long range": "V = list(range(10 ** 10))",
  "a wide field": 'V = f"{1:99999999999}"',
  "a large replacement": 'V = ("a" * 9999).replace("a", "b" * 9999)',
  "many large values": 'V = [len("a" * 999999) for _ in range(999)]',
  "nested loops": "R = tuple(range(999))\nV = [0 for a in R for b in R for c in R if c < 0]",
  "endless recursion": "def f(): return f()\nV = f()",
  "nested brackets": `V = ${"(".repeat(5000)}1${")".repeat(5000)}`,
  "nested f-strings": `V = ${'f"{'.repeat(5000)}`,
  "nested operators": `V = ${"-".repeat(200)}1`,
  "many negations": `V = ${"not ".repeat(200)}1`,
  "nested blocks": Array.from({ length: 200 }, (_, depth) => `${" ".repeat(depth)}if 1:\n`).join(
    "",
  ),
  "a huge expression": `V = [${"1,".repeat(130_000)}]`,
  "long statements together": `if 1:\n${` V = [${"1,".repeat(1000)}]\n`.repeat(130)}`,
  "a long chain": `V = 1\n${"V = V\n".repeat(11_000)}`,
};

for (const [name, source] of Object.entries(RUNAWAYS)) {
  test(`${name} is past a limit`, async (t) => {
    const { error, place } = await evaluatePackage({ __init__: source });
    t.regex(error, /limit/);
    t.regex(place, /^__init__:\d+$/);
  });
}

for (const source of ["x = 'a\nV = 1", "x = (\nV = 1", "x = )\nV = 1", " x = 1\nV = 1"]) {
  test(`${JSON.stringify(source)} is invalid Python`, async (t) => {
    const { error, place } = await evaluatePackage({ __init__: source });
    t.regex(error, /^invalid Python/);
    t.is(place, "__init__:1");
  });
}
