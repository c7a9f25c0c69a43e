import test from "ava";
import fc from "fast-check";
import { scratchDirectory } from "../../support/project.ts";
import { argumentOf, byPython } from "./scripts.ts";

const one = fc.constantFrom;
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? one(part) : part)))
    .map((all) => all.join(""));
const indented = (lines) => lines.join("\n").replace(/^/gm, "  ");

const START = `import operator
U = os.environ.get("U", "")
a, b, c = ["a"], ["b"], ["c"]
d, e = {"k": ["k"], "l": ["l"]}, {"k": c}
def f(p): return p
def g(p): return p
`;

const name = one("a", "b", "c");
const dict = one("d", "e");
const key = one('"k"', '"l"', '"m"');
const condition = fc.oneof(
  one('"1" in U', '"2" in U', "True", "False"),
  joined(key, " in ", dict),
  joined("len(", name, ") > 1"),
);
const place = fc.oneof(name, joined(dict, "[", key, "]"));
const list = fc.oneof(
  place,
  one('["n"]', "[U]", "[]"),
  joined(place, " + ", name),
  joined(one("f", "g", "list"), "(", place, ")"),
  joined(dict, ".get(", key, ", ", name, ")"),
  joined("(", name, " if ", condition, " else ", name, ")"),
  joined("operator.getitem(", dict, ", ", key, ")"),
);
const simple = fc.oneof(
  joined(place, one(" = ", " += "), list),
  joined(list, one('.append("x")', ".append(U)", ".clear()", '.extend(["y"])')),
  joined("operator.iadd(", list, ', ["z"])'),
  joined(
    dict,
    " = ",
    fc.oneof(dict, joined("dict(", dict, ")"), joined("{", key, ": ", list, "}")),
  ),
  joined(dict, one(".setdefault(", ".pop("), key, ", ", list, ")"),
  joined(dict, ".update(", fc.oneof(dict, joined("k=", list)), ")"),
  joined("del ", dict, "[", key, "]"),
  joined(name, ", ", name, " = ", list, ", ", list),
);
const blockOf = (...lines) =>
  fc.array(fc.oneof(...lines), { minLength: 1, maxLength: 2 }).map(indented);
const guarded = (statement) => joined("if ", condition, ": ", statement);
const statement = fc.oneof(
  joined("if ", condition, ":\n  def ", one("f", "g"), "(p): ", simple, "; return p"),
  simple,
  simple,
  joined("if ", condition, ":\n", blockOf(simple)),
  joined("if ", condition, ":\n", blockOf(simple), "\nelse:\n", blockOf(simple)),
  joined("for _ in ", one("U", '"ab"'), ":\n", blockOf(simple, guarded(one("break", "continue")))),
  joined("for ", name, " in list(", dict, ".values()):\n", blockOf(simple)),
  joined(
    "try:\n",
    blockOf(simple, one("int(U)")),
    "\nexcept Exception:\n",
    blockOf(simple, one("pass")),
  ),
  joined(
    "def ",
    one("f", "g"),
    "(p):\n",
    one("", "  global a\n"),
    blockOf(simple, one('p.append("p")'), guarded(joined("return ", list))),
    "\n  return p",
  ),
);
const script = joined(
  START,
  fc.array(statement, { minLength: 1, maxLength: 5 }).map((lines) => lines.join("\n")),
  "\nsetup(x=",
  fc.oneof(list, dict, joined(dict, '.get("m")')),
  ")",
);

test("a value that is given is CPython's, whatever the unknown turns out to be", async (t) => {
  const root = scratchDirectory();
  const scripts = fc.sample(script, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.COUNT ?? 600),
  });
  const outcomes = byPython(root, scripts, ["", "1", "2", "12"]);
  let given = 0;
  for (const [index, text] of scripts.entries()) {
    const ours = await argumentOf(root, text);
    if (ours.doubt !== undefined) continue;
    given++;
    for (const outcome of outcomes[index]) {
      if (outcome.error === undefined) t.deepEqual(ours, outcome, text);
    }
  }
  t.log(`${given} of ${scripts.length} get a value`);
  t.true(given > scripts.length / 4);
});
