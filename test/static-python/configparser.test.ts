import test from "ava";
import fc from "fast-check";
import { DynametaError } from "../../core/sdk.ts";
import { interpolate, parseConfig, sectionOf } from "../../static-python/configparser.ts";
import { python } from "../support/python.ts";

const CONFIGPARSER = `
import configparser
def value(parser, section, key):
    try:
        return parser.get(section, key)
    except configparser.InterpolationError:
        return None
def read(text):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    try:
        parser.read_string(text)
    except configparser.Error:
        return None
    return [[s, [[k, value(parser, s, k)] for k in parser.options(s)]] for s in parser.sections()]
return [read(text) for text in data]`;

function orNull(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof DynametaError) return null;
    throw error;
  }
}

function read(text) {
  const config = parseConfig(text, "/setup.cfg");
  return [...config.keys()]
    .filter((name) => name !== "DEFAULT")
    .map((name) => {
      const section = sectionOf(config, name);
      const values = [...section].map(([key, entry]) => [
        key,
        orNull(() => interpolate(entry, section)),
      ]);
      return [name, values];
    });
}

const piece = fc.constantFrom(
  ...["a", "b", "K", "__proto__", "é", "=", ":", ";", "#", "[", "]", "%", "%%", "%(", ")s"],
  ...["%(a)s", "%(b)s", " ", "\t", "\f", "\x1c", "\x85", "\u00a0", "\u2028", "\ufeff"],
);
const noise = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(""));
const indent = fc.constantFrom("", "", "", "", " ", "  ", "\t", "\u3000");
const line = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(indent, piece, fc.constantFrom("=", " = ", ": "), noise) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom("   ", "#", ";"), noise) },
  { weight: 1, arbitrary: fc.tuple(indent, fc.constantFrom("", "[t]", "[DEFAULT]", "[u]"), noise) },
  { weight: 1, arbitrary: fc.constantFrom([""], ["[DEFAULT]"], ["a = %(b)s"], ["b = x"]) },
);
const file = fc.array(line, { maxLength: 7 }).map((lines) => lines.map((each) => each.join("")));

// To fuzz, run this with other values of FUZZ_SEED, and a larger FUZZ_RUNS.
test("generated files read as in configparser, or fail as there", (t) => {
  const { FUZZ_SEED = 1, FUZZ_RUNS = 3000 } = process.env;
  const texts = fc
    .sample(file, { seed: Number(FUZZ_SEED), numRuns: Number(FUZZ_RUNS) })
    .map((lines, index) => [...(index % 20 ? ["[s]"] : []), ...lines].join("\n"));
  const expected = python(CONFIGPARSER, texts);
  const disagreements = texts.filter(
    (text, index) => JSON.stringify(orNull(() => read(text))) !== JSON.stringify(expected[index]),
  );
  t.deepEqual(disagreements.slice(0, 5), []);
  t.true(expected.filter(Boolean).length > texts.length / 3);
});

test("a fault names its line", (t) => {
  for (const [text, line, message] of [
    ["[a]\nx = 1\nx = 2", 3, /`x` is given twice/],
    ["[a]\n[b]\n[a]", 3, /given twice/],
    ["\nx = 1", 2, /before the first section/],
    ["[a]\nx =\nalpha", 3, /neither a section nor a key/],
  ]) {
    t.is(t.throws(() => read(text), { message }).location.line, line);
  }
});

test("references that multiply are refused", (t) => {
  const levels = Array.from({ length: 8 }, (_, n) => `k${n} = ${`%(k${n + 1})s`.repeat(1000)}`);
  const section = sectionOf(parseConfig(`[s]\n${levels.join("\n")}\nk8 =`, "/setup.cfg"), "s");
  t.throws(() => interpolate(section.get("k0"), section), { message: /past the limit/ });
});

test("a long run of unclosed references is refused at the first", (t) => {
  const section = sectionOf(parseConfig(`[s]\nk = ${"%(".repeat(1e6)}`, "/setup.cfg"), "s");
  t.throws(() => interpolate(section.get("k"), section), { message: /does not refer/ });
});
