import test from "ava";
import fc from "fast-check";
import { parse } from "smol-toml";
import { TomlEditor } from "../../../core/files/toml-edit/editor.ts";

const edits = test.macro((t, before, edit, after) => {
  for (const dress of [(text) => text, (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`]) {
    if (!before.includes("\n") && dress("") !== "") continue;
    const editor = new TomlEditor(dress(before), "/x.toml");
    edit(editor);
    t.is(editor.text, dress(after));
  }
});

test(
  "a value is replaced in its own quotes",
  edits,
  "[a]\n  b  =  '1' # why\n",
  (toml) => toml.set(["a", "b"], "2"),
  "[a]\n  b  =  '2' # why\n",
);

test(
  "a key goes after the last of its table, or after the one named",
  edits,
  "[a]\n  x = 1 # one\n  y = 2\n\n# about b\n[b]\n",
  (toml) => {
    toml.set(["a", "z"], true);
    toml.set(["a", "w"], "s", { after: "x" });
    toml.set(["b", "k"], 1);
  },
  '[a]\n  x = 1 # one\n  w = "s"\n  y = 2\n  z = true\n\n# about b\n[b]\nk = 1\n',
);

test(
  "dotted keys and inline tables stay what they are",
  edits,
  'a.x = 1\nb = { y = 2 }\nc = {}\n[t]\nu.v = 1\nw = "2"',
  (toml) => {
    toml.set(["a", "y"], 2);
    toml.set(["b", "z", "k"], ["p", "q"]);
    toml.set(["c", "k"], 1);
    toml.set(["t", "u", "n", "m"], 3);
  },
  'a.x = 1\na.y = 2\nb = { y = 2, z.k = ["p", "q"] }\nc = { k = 1 }\n[t]\nu.v = 1\nu.n.m = 3\nw = "2"',
);

test(
  "a new section goes beside its relatives, and leaves a header its comments",
  edits,
  "[project]\nname = 1\n\n# about x\n[tool.a.x]\nk = 1\n",
  (toml) => {
    toml.set(["project", "urls"], { "Bug Tracker": "u" });
    toml.set(["tool", "a", "k"], 2);
    toml.set(["new", "list"], [{ a: 1 }], { inline: false });
    toml.append(["new", "list"], { a: 2 });
  },
  '[project]\nname = 1\n\n[project.urls]\n"Bug Tracker" = "u"\n\n[tool.a]\nk = 2\n\n' +
    "# about x\n[tool.a.x]\nk = 1\n\n[[new.list]]\na = 1\n\n[[new.list]]\na = 2\n",
);

test(
  "an array grows in its own layout",
  edits,
  'a = ["x"]\nb = [\n  "x", # why\n]\nc = [\n\t"x" # why\n]\nd = []\n',
  (toml) => {
    for (const key of "abcd") toml.set([key], [...toml.get(key), "y"]);
  },
  'a = ["x", "y"]\nb = [\n  "x", # why\n  "y",\n]\nc = [\n\t"x", # why\n\t"y"\n]\nd = ["y"]\n',
);

test(
  "what is removed takes its comma and its line, but no comment",
  edits,
  'a = ["x", "y", "z"]\nb = [\n  "x", # why\n  "#",\n]\nc = { k = 1, l = 2 } # c\nd = [\n  1, # one\n] # d\n',
  (toml) => {
    for (const path of [["a", 2], ["a", 0], ["b", 1], ["b", 0], ["c", "l"], ["d"]])
      toml.remove(path);
  },
  'a = ["y"]\nb = [\n  # why\n]\nc = { k = 1 } # c\n# one\n# d\n',
);

test(
  "a table is removed wherever its parts stand",
  edits,
  "[a]\nx = 1\n\n[t.u]\nk = 1\n\n[b]\ny = 1\n\n[[t.u.list]]\nk = 2\n",
  (toml) => toml.remove(["t", "u"]),
  "[a]\nx = 1\n\n[b]\ny = 1\n",
);

test("a key below something that is no table is refused", (t) => {
  const editor = new TomlEditor("\ntool = 1\n", "/x.toml");
  const error = t.throws(() => editor.set(["tool", "x"], 1), { message: "`tool` must be a table" });
  t.is(error.location.line, 2);
  t.is(editor.text, "\ntool = 1\n");
});

const AWKWARD = `# 1
top = 'x' # 2
dotted . "a b".c = 1
inline = { a = 1, b.c = [1, [2, 3], { d = 4 }], e = {} } # 3
[t.deep.er] # 4
  text = """
# no comment
[no.header]
# end"""
[t]
list = [ # 5
  "a" # 6
  , "b",
  # 7
  { k = 'v#' } ]
u.v = 1979-05-27

# 8
[[many]]
k = 1
[many.sub]
k = 2
[[many]]
[empty]`;

function pathsIn(value, path = []) {
  const isBranch = typeof value === "object" && !(value instanceof Date);
  const keys = Array.isArray(value) ? [...value.keys()] : isBranch ? Object.keys(value) : [];
  return keys.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])]);
}

test("any series of edits is made, and keeps the comments and the line ends", (t) => {
  const text = fc.string({ unit: fc.constantFrom(...`a"'\\\n\r\t\x7f é=[`) });
  const scalar = fc.oneof(text, fc.boolean(), fc.integer());
  const table = fc.dictionary(fc.constantFrom("k", "a b", "__proto__"), scalar, { maxKeys: 2 });
  const value = fc.oneof(scalar, table, fc.array(fc.oneof(scalar, table), { maxLength: 3 }));
  const step = fc.tuple(fc.nat(), fc.nat(2), value, fc.constantFrom(true, false, undefined));
  const plain = (data) => JSON.parse(JSON.stringify(data));
  const property = fc.property(fc.array(step, { maxLength: 5 }), (steps) => {
    const editor = new TomlEditor(AWKWARD.replaceAll("\n", "\r\n"), "/x.toml");
    for (const [pick, depth, value, inline] of steps) {
      const paths = pathsIn(editor.document.data);
      const path = paths[pick % paths.length];
      const old = editor.get(...path);
      const isTable = typeof old === "object" && !Array.isArray(old) && !(old instanceof Date);
      if (depth === 0) {
        editor.remove(path);
      } else if (Array.isArray(old)) {
        editor.append(path, value);
        t.deepEqual(plain(editor.get(...path)), plain([...old, value]));
      } else if (isTable || typeof path.at(-1) === "string") {
        const target = isTable ? [...path, ...["new", "er"].slice(0, depth)] : path;
        if (depth === 2 && editor.get(...path, "new") !== undefined) continue;
        editor.set(target, value, { inline });
        t.deepEqual(
          plain(target.reduce((data, key) => data[key], parse(editor.text))),
          plain(value),
        );
      }
    }
    t.notRegex(editor.text, /[^\r]\n/);
    for (let comment = 1; comment <= 8; comment++) t.true(editor.text.includes(`# ${comment}`));
  });
  fc.assert(property, { seed: 14, numRuns: 300 });
});
