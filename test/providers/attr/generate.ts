/** Random packages. Names are typed by their first letter, so that most of them import. */

import fc from "fast-check";

/** In a template, `<x>` stands for something of the kind `x`. */
const LEAVES = {
  s: [
    "s0",
    "s1",
    "V",
    '"1.2.3"',
    "'a b'",
    '""',
    '" x\\t"',
    'r"\\d"',
    '"é😀-"',
    '"v1" "0"',
    '"\\x41\\101"',
  ],
  i: ["i0", "i1", "0", "1", "2", "3", "-1", "-7", "1_0", "0x1f", "True"],
  l: ["l0", "l1", '["a", "b"]', "[]"],
  t: ["t0", "(1, 2, 3)", '(0, "rc", None)', "(4,)"],
  d: ["d0", '{"k": "v"}'],
  b: ["True", "False", "None", "i0", "s0", "l0"],
};

const EXPRESSIONS = {
  s: [
    ...["<s> + <s>", "(<s> * <i>)", "str(<i>)", "str(<t>)", "repr(<s>)", "str(<b>)", "str(<l>)"],
    ...['f"{i0}.{s0!r}{{}}"', 'f"{i1:03d}{s1:>{i0}}{t0[0]:+x}"', "f'''{t0}\\n{i0 + 1:^5}'''"],
    ...['("%s.%02d%%" % (<s>, <i>))', '("%d.%s" % <t>[:2])', '("%(k)s" % <d>)', '("%-4s|" % <l>)'],
    ...[
      '"{}-{}".format(<s>, <i>)',
      '"{1}{0[0]}{n:04}".format(<t>, <s>, n=<i>)',
      '"{}".format(*<t>)',
    ],
    ...['".".join(map(str, <t>))', "(<s>).join(<l>)", '"".join(str(x) for x in <t> if <b>)'],
    ...["(<s>)[<i>:<i>]", "(<s>)[::<i>]", "(<s>)[<i>:<i>:-1]", "(<s>)[<i>]", "(<l>)[<i>]"],
    ...[
      "(<s>).strip()",
      "(<s>).rstrip('3.')",
      "(<s>).lstrip('v')",
      "(<s>).upper()",
      "(<s>).zfill(<i>)",
    ],
    ...["(<s>).replace(<s>, <s>)", "(<s>).replace('.', '-', <i>)", "(<s>).removesuffix(<s>)"],
    ...["(<s>).partition('.')[<i>]", "(<s>).rpartition('.')[0]", "(<s>).removeprefix(<s>)"],
    ...["(<s> if <b> else <s>)", "(<s> or <s>)", "(<d>).get(<s>, <s>)", '(<d>)["k"]', "f(<s>)"],
    ...["f(<s>, b=<i>)", "format(<i>, '4')"],
  ],
  i: [
    ...["(<i> + <i> * <i>)", "(<i> - <i> - <i>)", "(<i> // <i>)", "(<i> % <i>)", "(-<i> ** 2)"],
    ...[
      "len(<s>)",
      "len(<l>)",
      "int(str(<i>))",
      "(<s>).count('.')",
      "(<s>).find('-')",
      "(<i> >> 1 & 3)",
    ],
  ],
  l: [
    ...[
      "<l> + <l>",
      "[*<l>, <s>]",
      "(<l>)[<i>:]",
      "(<s>).split('.')",
      "(<s>).split()",
      "sorted(<l>)",
    ],
    ...["(<s>).rsplit('.', <i>)", "(<s>).splitlines()", "list(<d>)", "list(filter(None, <l>))"],
    ...["[x + y for x in <l> for y in <s> if x != y]", "(<l> or <l>)", "list(reversed(<l>))"],
    ...[
      "[k + v for k, v in (<d>).items()]",
      "[str(n) + x for n, x in enumerate(<l>)]",
      "(<l>).copy()",
    ],
  ],
  t: [
    "(<i>, <s>)",
    "(<t> + <t>)",
    "tuple(<l>)",
    "(<t>)[:<i>]",
    "(<l>, <i>)",
    "tuple(zip(<l>, range(<i>)))",
  ],
  d: ["{**<d>, <s>: <s>}", "dict(<d>, k=<s>)", "{x: x for x in <l>}", "(<d> | <d>)"],
  b: [
    ...[
      "not <b> and <b>",
      "<b> or not <b> or <b>",
      "not <i> == <i> or <b>",
      "(<b>)",
      "<b> and <b> or <b>",
    ],
    ...[
      "<i> < <i> <= <i>",
      "<i> == <i> != <i>",
      "<s> in <s>",
      "<s> not in <l>",
      "<t> >= <t>",
      "<s> < <s>",
    ],
    ...["(<b>) is None", "(<s>).startswith(('1', 'v'))", "any(<l>)", "isinstance(<i>, (int, str))"],
  ],
};

const PLAIN_STATEMENTS = [
  ...["V = <s>", "V += <s>", "V: str = <s>", "s0 = s1 = <s>", "s1, i0 = <s>, <i>", "i1 = <i>"],
  ...[
    "l0 = <l>",
    "l1 = l0",
    "t0 = <t>",
    "d0 = <d>",
    "s0, *l1 = <l>",
    "i0 = <i>; s0 = <s>",
    "V: int",
  ],
  "if <b>:\n    V = <s>\nelif <b>: s0 = <s>\nelse:\n    s1 += <s>",
  "for s1 in <l>:\n    if <b>: continue\n    V += s1\n    if <b>: break\nelse:\n    s0 = <s>",
  "def f(a, b=<i>, *rest):\n    'Doc.'\n    p = [a]\n    if <b>:\n        return s0\n    p.append(str(b))\n    return '+'.join(p)",
  "def unused():\n    V = 20.\n    yield",
  "class C:\n    V = s0 = 'class'",
  "ratio = {'V': V, 'x': 20.}",
  "# V = 'comment'\n'''\nV = 'text'\n'''",
];

const HOSTILE_STATEMENTS = [
  ...[
    "l0.append(<s>)",
    "l1 += <l>",
    "outside.grow(l1)",
    "outside.grow(t0)",
    "d0['k'] = <s>",
    "l0.reverse()",
  ],
  ...["s0 = outside.text()", "del s1", "(s0 := <s>)", "[V := x for x in <l>]", "f'{(V := s1)}'"],
  ...[
    "globals()['V'] = <s>",
    "exec('s0 = \"exec\"')",
    "globals().update(s1='update')",
    "s0, _ = <s>, 20.",
  ],
  ...[
    "from outside import *",
    "from outside import V",
    "import sys; sys.modules[__name__].s0 = 'set'",
  ],
  ...["import SELF; SELF.s1 = 'set'", "import SELF as me; setattr(me, 'V', 'set')", "str = repr"],
  "if outside.flag:\n    s0 = <s>",
  "try:\n    V = <s>\nfinally:\n    pass",
  "while True:\n    s1 = <s>\n    break",
  "import contextlib\nwith contextlib.nullcontext(('w', 1)) as (s0, _): pass",
  "def g():\n    global s0\n    s0 = 'global'\ng()",
  "def g():\n    l0.append('g')\noutside.grow(g)",
  "def g(): globals()['s1'] = 'g'\ng()",
  "def g(x): x.append('g')\ng(l0)",
  "class K:\n    l0.append('class')",
];

const IMPORTS = {
  __init__: [
    ...[
      "from .a import V",
      "from .a import s0 as s1, l0",
      "from .a import *",
      "from pkg.b import *",
    ],
    ...[
      "from . import a; s0 = a.s1",
      "import pkg.b; V = pkg.b.V",
      "from .b import f",
      "import pkg.a as m; l1 = m.l0",
    ],
    ...["from . import a; a.l0.append('parent')", "from . import b; b.V = 'parent'"],
  ],
  a: [
    "from .b import *",
    "from .b import l1, t0",
    "__all__ = ['s0', 'l0']",
    "from . import s1",
    "from . import *",
  ],
  b: ["__all__ = ('V',)", "from pkg import i0", "from .a import s0"],
};

const PRELUDE = `import outside
V, s0, s1, i0, i1, t0 = "0.1", "NAME", "x.y", 2, 5, (7, 8, 9)
l0 = ["p", "q"]
l1 = ["NAME"]
d0 = {"k": "d"}
def f(a, b=0): return a + "NAME" * b
`;

/** `count` packages, each as its modules' texts by name. */
export function generatePackages(seed, count) {
  const choices = fc.array(fc.noBias(fc.nat()), { minLength: 500, maxLength: 500 });
  return fc.sample(choices, { seed, numRuns: count }).map((numbers) => {
    let next = 0;
    const below = (bound) => numbers[next++ % numbers.length] % bound;
    const pick = (items) => items[below(items.length)];
    const expand = (template, depth) =>
      template.replace(/<([siltdb])>/g, (_, kind) =>
        below(3) < depth ? expand(pick(EXPRESSIONS[kind]), depth - 1) : pick(LEAVES[kind]),
      );
    const module = (name, length) => {
      const statements = Array.from({ length }, () => {
        const roll = below(10);
        return pick(roll < 1 ? HOSTILE_STATEMENTS : roll < 4 ? IMPORTS[name] : PLAIN_STATEMENTS);
      });
      // A module that is not read is trusted to leave others alone, so these change only their own.
      const isHostile = (statement) => Number(HOSTILE_STATEMENTS.includes(statement));
      if (name !== "__init__") statements.sort((a, b) => isHostile(b) - isHostile(a));
      return (PRELUDE + expand(statements.join("\n"), 2))
        .replaceAll("NAME", name)
        .replaceAll("SELF", name === "__init__" ? "pkg" : `pkg.${name}`);
    };
    const result = expand(pick(["<s>", "V + <s>", "[V, s0, s1]", "<l>", "<t>", "<d>", "<b>"]), 3);
    return {
      __init__: `${module("__init__", 1 + below(5))}\nV = ${result}\n`,
      a: module("a", below(3)),
      b: module("b", below(3)),
    };
  });
}
