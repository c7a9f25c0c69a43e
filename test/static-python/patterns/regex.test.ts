import test from "ava";
import fc from "fast-check";
import { PythonRegex } from "../../../static-python/patterns/regex.ts";
import { substitute } from "../../../static-python/patterns/replacement.ts";
import { python } from "../../support/python.ts";
import {
  damaged,
  disagreements,
  joined,
  orNull,
  pick,
  samples,
  several,
} from "../../support/samples.ts";

const single = pick(
  ...["a", "a", "b", "b", "A", ".", " ", "é", "😀", "k", "i", "-", "}", "]", "#", "{", "{a}", "\n"],
  ...["\\d", "\\D", "\\w", "\\W", "\\s", "\\S", "\\n", "\\.", "\\x41", "\\u00c9", "\\141", "\\0"],
  ...["[ab]", "[^a]", "[a-z]", "[^\\W_]", "[]a]", "[\\s\\S]", "[a-]", "[\\b\\d-]", "[à-ü]", "[ #]"],
);
const anchor = pick("^", "$", "\\A", "\\Z", "\\b", "\\B", "(?#c)");
const quantifier = joined(pick("*", "+", "?", "{2}", "{,2}", "{1,}", "{0}"), pick("", "", "?"));
const opening = pick(
  ...["(", "(", "(", "(?:", "(?:", "(?P<n>", "(?=", "(?!", "(?<=", "(?<!"],
  ...["(?i:", "(?-i:", "(?s:", "(?m:", "(?x:"],
);
const { body } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2, depthIdentifier: "atom" },
    single,
    joined(opening, tie("body"), ")"),
  ),
  item: fc.oneof(
    { arbitrary: tie("atom"), weight: 6 },
    { arbitrary: joined(tie("atom"), quantifier), weight: 6 },
    { arbitrary: anchor, weight: 2 },
    { arbitrary: pick("\\1", "(?P=n)", "(.)\\1"), weight: 1 },
  ),
  body: fc.oneof(several(tie("item"), 1, 3), several(several(tie("item"), 0, 2), 1, 2, "|")),
}));
const pattern = damaged(
  joined(pick("", "", "", "(?i)", "(?m)", "(?s)", "(?x)", "(?a)", "(?ai)"), body),
  [..."()[]{}\\|^-1,"],
);
const text = several(pick(..."aaabbAB1_ \n\r-.éÉ😀٣\u212a\u0130\u0131\x1c\u2028\ufeff"), 1, 6);

/** Python's results, in the form of `results`. */
const JUDGE = `import re, warnings
warnings.simplefilter("ignore")
def results(pattern, texts):
    try: regex = re.compile(pattern)
    except (re.error, ValueError): return None
    found = lambda match: match and [match.string[:match.start()], match[0], *match.groups()]
    return [[found(regex.search(text)), found(regex.match(text)), regex.sub(r"<\\g<0>>", text)] for text in texts]
return [results(*each) for each in data]`;

function results(source, texts) {
  try {
    const regex = new PythonRegex(source);
    return texts.map((each) => {
      const found = (match) => match && [each.slice(0, match.start), ...match.groups];
      const marked = substitute(regex, "<\\g<0>>", each);
      return [found(regex.search(each)), found(regex.match(each)), marked];
    });
  } catch (error) {
    if (error.name !== "DynametaError") throw error;
    return error.message.includes("not supported") ? "refused" : null;
  }
}

test("a pattern gives Python's matches, or is refused", (t) => {
  const all = samples(fc.tuple(pattern, fc.array(text, { minLength: 2, maxLength: 2 })), 1000);
  const answers = all.map(([source, texts]) => results(source, texts));
  const inputs = all.filter((_, index) => answers[index] !== "refused");
  const ours = answers.filter((answer) => answer !== "refused");
  t.deepEqual(disagreements(inputs, ours, python(JUDGE, inputs)), []);
  t.true(ours.filter(Boolean).length > all.length / 2);
  t.true(inputs.length > all.length * 0.9);
});

test("where the two engines differ, the result is Python's", (t) => {
  const inputs = [
    ["a$", ["a\n", "a\n\n"]],
    ["(?m)^b.$", ["a\rb\r\nb\u2028"]],
    ["(a*)?b", ["b"]],
    ["|a", ["aa"]],
    ["(?<=(.){2})c", ["abc"]],
    ["(?i)(a)\\1", ["aA"]],
    ["(?ai)k", ["\u212aK"]],
    ["\\B", ["😀😀"]],
    ["(?x) a [ ] \\  b  # c\n c", ["a  bc"]],
    ["(?:(a)|b)+", ["ba"]],
  ];
  const ours = inputs.map(([source, texts]) => results(source, texts));
  t.deepEqual(disagreements(inputs, ours, python(JUDGE, inputs)), []);
});

test("atomic groups and possessive repeats, which Python has from 3.11, give nothing back", (t) => {
  const first = (source, subject) => new PythonRegex(source).search(subject)?.groups;
  t.is(first("a*+a", "aaa"), undefined);
  t.is(first("(?>a|ab)c", "abc"), undefined);
  t.deepEqual(first("(?>a+)(b)\\1", "aabb"), ["aabb", "b"]);
});

test("a construct with no equivalent is an error", (t) => {
  for (const source of ["(a)?(?(1)b|c)", "\\N{DASH}", "(a)?\\1", "(?:|a)*", "(a)(?i:\\1)"]) {
    t.throws(() => new PythonRegex(source), { message: /not supported/ }, source);
  }
  const match = new PythonRegex("(?:(a)|b)+").search("ab");
  t.is(match.groups[0], "ab");
  t.throws(() => match.groups[1], { message: /group 1 .* not supported/ });
});

test("JavaScript's spelling of a named group is told how Python has it", (t) => {
  t.throws(() => new PythonRegex("(?<value>a)"), { message: /starts with `\(\?P<`/ });
});

test("time, nesting, length and the size of a result are limited", (t) => {
  const limit = { message: /past the limit/ };
  t.throws(() => new PythonRegex("(a+)+$").search(`${"a".repeat(60)}b`), limit);
  t.throws(() => new PythonRegex("(".repeat(2000)), limit);
  t.throws(() => new PythonRegex("a".repeat(20_000)), limit);
  t.throws(() => new PythonRegex("\\b".repeat(4000)), limit);
  t.throws(() => substitute(new PythonRegex("a+"), "\\g<0>".repeat(9999), "a".repeat(1e6)), limit);
});

test("replacements are read as by Python", (t) => {
  const piece = pick(
    ..."\\\\\\$&0127agnq<>é",
    "\\g<n>",
    "\\g<1>",
    "\\g<0>",
    "\\g<x>",
    "\\2",
    "\\3",
  );
  const inputs = samples(several(piece, 0, 4), 1000);
  const theirs = python(
    `import re
def run(replacement):
    try: return re.sub("(?P<n>a)(b)?", replacement, "-a-ab")
    except (re.error, IndexError): return None
return [run(each) for each in data]`,
    inputs,
  );
  const regex = new PythonRegex("(?P<n>a)(b)?");
  const ours = inputs.map((replacement) => orNull(() => substitute(regex, replacement, "-a-ab")));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
});
