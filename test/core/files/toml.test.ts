import test from "ava";
import { TomlDocument } from "../../../core/files/toml.ts";

const TEXT = `# [decoy]
text = """
[decoy]
a = \\""" ""
""""
"quoted.key" . b = 'x # y'
[[list]]
a = 1
[[list]]
a = [ # first
  "one", { deep = 1979-05-27 07:32:00 },
]
[list.below]
c = true # why
`;

test("keys and items are found past strings, comments and arrays of tables", (t) => {
  const document = new TomlDocument(TEXT, "/f.toml");
  const at = (...path) => {
    const { line, column, length } = document.locate(...path);
    return [line, TEXT.split("\n")[line - 1].substr(column - 1, length)];
  };
  t.deepEqual(at("quoted.key", "b"), [6, "'x # y'"]);
  t.deepEqual(at("list", 0, "a"), [8, "1"]);
  t.deepEqual(at("list", 1, "a", 0), [11, '"one"']);
  t.deepEqual(at("list", 1, "a", 1, "deep"), [11, "1979-05-27 07:32:00"]);
  t.deepEqual(at("list", 1, "below", "c"), [14, "true"]);
  t.deepEqual(at("list", 1, "below", "absent"), [13, "[list.below]"]);
  t.is(document.locate("decoy").line, undefined);
});

test("inherited properties are no keys", (t) => {
  t.is(new TomlDocument("a = {}", "/f.toml").get("a", "constructor"), undefined);
});

test("broken or endlessly nested TOML is a located error", (t) => {
  t.is(t.throws(() => new TomlDocument("\na = 1.0.0", "/f.toml")).location.line, 2);
  t.throws(() => new TomlDocument(`a = ${"[".repeat(1e5)}`, "/f.toml"), { message: /TOML/ });
});

test("pasted characters that look right are named", (t) => {
  const help = (text) => t.throws(() => new TomlDocument(text, "/f.toml")).help;
  t.regex(help("a = \u201cb\u201d"), /curly quotes/);
  t.regex(help("a\u00a0= 1"), /invisible character/);
  t.regex(help("a =\u00a01"), /invisible character/);
});

test("dotted keys and headers count as nesting", (t) => {
  const deep = `${"a.".repeat(50_000)}a`;
  for (const text of [`x = 1\n${deep} = 1`, `x = 1\n[${deep}]`, `x = 1\ny = [{ ${deep} = 1 }]`]) {
    const error = t.throws(() => new TomlDocument(text, "/f"), { message: /nesting of TOML/ });
    t.is(error.location.line, 2);
  }
});

test("a long header is not paid for by each of its keys", (t) => {
  const name = "a".repeat(500_000);
  const keys = Array.from({ length: 20_000 }, (_, index) => `k${index} = 1`);
  const document = new TomlDocument([`[${name}]`, ...keys].join("\n"), "/f");
  t.like(document.locate(name, "k19999"), { line: 20_001, column: 10 });
});
