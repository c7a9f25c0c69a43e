import { hostname } from "node:os";
import test from "ava";
import * as v from "valibot";
import { applyOverrides } from "../../../backend/config/overrides/apply.ts";
import { buildFacts } from "../../../backend/config/overrides/facts.ts";
import { formatMessage } from "../../../backend/config/overrides/messages.ts";
import { OUTCOME_ENTRIES } from "../../../backend/config/overrides/schema.ts";
import { whyStrict } from "../../../backend/wheel/strictness.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import { toolTable } from "../../../dialects/shared/foreign-table.ts";
import { python } from "../../support/python.ts";
import { cpython, PYPY } from "../platform/samples.ts";

const SCHEMAS = {
  ...OUTCOME_ENTRIES,
  profile: v.optional(v.string()),
  features: v.optional(v.array(v.string())),
};
const OVERRIDE = "[[tool.dynameta.overrides]]";

/** Unless `request` says otherwise, there is neither a Python nor a cargo to be found. */
function facts({ state = "wheel", sdistRoot = undefined, failed = false, ...request } = {}) {
  const defaults = { settings: {}, environment: { PATH: "" } };
  return buildFacts({ ...defaults, ...request }, { root: ".", sdistRoot }, state, failed);
}

function apply(lines, request = {}) {
  const pyproject = new TomlDocument(lines.join("\n"), "pyproject.toml");
  return applyOverrides(
    pyproject,
    facts(request),
    SCHEMAS,
    ["maturin", "setuptools-rust"].map((tool) => toolTable(pyproject, tool)),
  );
}

async function matches(conditions, request = {}) {
  const { table, overrides } = await apply([OVERRIDE, conditions, "pure = true"], request);
  if (overrides[0].matched !== (table.pure === true)) throw new Error("explained wrongly");
  return overrides[0].matched;
}

test("each condition holds, and fails, by its own fact", async (t) => {
  const interpreter = cpython(13, "t", { system: "darwin", machine: "arm64" });
  const cases = [
    ['if.state = "wheel"', { state: "metadata_wheel" }, { state: "editable" }],
    ['if.state = "(?i)^WHEEL\\\\Z"', {}, { state: "metadata_wheel" }],
    ["if.from-sdist = true", { sdistRoot: "/s" }, {}],
    ["if.from-sdist = false", {}, { sdistRoot: "/s" }],
    ["if.failed = true", { failed: true }, {}],
    ["if.failed = false", {}, { failed: true }],
    ['if.env.A = ".*"', { environment: { A: "" } }, {}],
    ["if.env.constructor = false", {}, { environment: { constructor: "1" } }],
    ['if.setting.a = "^x$"', { settings: { a: ["y", "x"] } }, { settings: { a: ["x", "y"] } }],
    ["if.setting.a.b = true", { settings: { "a.b": "on" } }, { settings: { "a.b": "off" } }],
    ['if.platform-system = "win"', { interpreter }, { interpreter: PYPY }],
    ['if.platform-machine = "^arm"', { interpreter }, { interpreter: PYPY }],
    ['if.python-version = "==3.13"', { interpreter }, { interpreter: PYPY }],
    ['if.implementation-name = "pypy"', { interpreter: PYPY }, { interpreter }],
    ['if.implementation-version = ">=7.3.19"', { interpreter: PYPY }, { interpreter }],
    ['if.abi-flags = "t"', { interpreter }, { interpreter: cpython(13) }],
    ['if.system-cargo = ">=1.60"', { environment: process.env }, {}],
    ["if.system-cargo = false", {}, { environment: process.env }],
    [
      "if.system-cargo = false",
      { environment: { CARGO: "/bin/false" } },
      { environment: process.env },
    ],
  ];
  for (const [condition, holding, failing] of cases) {
    t.true(await matches(condition, holding), condition);
    t.false(await matches(condition, failing), condition);
  }
  t.false(await matches('if.system-cargo = "<1.60"', { environment: process.env }));
  t.true(await matches(`if.platform-node = '${hostname()}'`));
});

test("a variable is true unless it is empty, zero or a word for no", async (t) => {
  for (const A of ["1", "2", "-0", "yes", "ON", "anything"]) {
    t.true(await matches("if.env.A = true", { environment: { A } }), A);
  }
  for (const A of [undefined, "", "0", "00", "n", "No", "off", "FALSE", "f"]) {
    t.true(await matches("if.env.A = false", { environment: { A } }), A);
  }
});

test("all of `if` must hold, one of `if.any`, and none of `if.not`", async (t) => {
  const conditions = "if.env.A = true\nif.any.env = { B = true, C = true }\nif.not.env.D = true";
  const given = (names) => ({ environment: Object.fromEntries([...names].map((n) => [n, "1"])) });
  for (const names of ["AB", "AC", "ABC"]) t.true(await matches(conditions, given(names)), names);
  for (const names of ["A", "BC", "ABD"]) t.false(await matches(conditions, given(names)), names);
});

test("Python is looked for only when the outcome depends on it", async (t) => {
  const [system, machine] = python("import platform\nreturn sys.platform, platform.machine()");
  t.true(
    await matches(`if = { platform-system = "^${system}$", platform-machine = "^${machine}$" }`),
  );
  t.false(await matches('if.python-version = ">=3"\nif.state = "sdist"'));
  t.true(await matches('if.any.python-version = ">=3"\nif.any.state = "wheel"'));
  const error = await t.throwsAsync(matches('if.python-version = ">=3"'));
  t.like(error, { message: "no Python was found", location: { line: 2 } });
});

test("each override says why it matched or not, and shows no variable's value", async (t) => {
  const { overrides, retries } = await apply(
    [
      ...[OVERRIDE, 'if.env.TOKEN = "."', 'if.state = "wheel"'],
      ...[OVERRIDE, "if.any.failed = true", 'if.any.system-cargo = ">=1"'],
    ],
    { environment: { PATH: "", TOKEN: "secret" } },
  );
  t.deepEqual(
    overrides.map(({ location, matched, reasons }) => [location.line, matched, ...reasons]),
    [
      [2, true, "the state is `wheel`, which matches `wheel`", "the variable TOKEN matches `.`"],
      [5, false, "failed is false", "cargo is not installed"],
    ],
  );
  t.true(retries);
  t.false((await apply([OVERRIDE, "if.env.A = true"])).retries);
});

test("later overrides win, tables merge by key, and -C outranks them", async (t) => {
  const lines = [
    ...[
      "[tool.dynameta]",
      'profile = "base"',
      'features = ["a"]',
      'messages.after-success = "yes"',
    ],
    ...[OVERRIDE, 'if.state = "wheel"', 'profile = "first"', 'features = ["b"]'],
    ...[OVERRIDE, 'if.state = "wheel"', 'profile = "second"', 'messages.after-failure = "no"'],
    ...[OVERRIDE, 'if.state = "sdist"', "profile = 3", "unheard-of = true"],
  ];
  const { table, locate } = await apply(lines);
  t.deepEqual(table, {
    profile: "second",
    features: ["b"],
    messages: { "after-success": "yes", "after-failure": "no" },
  });
  const paths = [["profile"], ["features", 0], ["messages", "after-success"]];
  t.deepEqual(
    [...paths, ["messages", "after-failure"]].map((path) => locate(path).line),
    [11, 8, 4, 12],
  );
  const outranked = await apply(lines, { settings: { profile: "flag" } });
  t.is(outranked.table.profile, "flag");
  t.is(outranked.locate(["profile"]), undefined);
});

test("inherit adds to lists and tables, maturin's too, and items keep their lines", async (t) => {
  const inheriting = (mode, ...lines) => [
    OVERRIDE,
    "if.failed = false",
    `inherit.${mode}`,
    ...lines,
  ];
  const { table, locate } = await apply([
    ...["[tool.maturin]", 'features = ["base"]'],
    ...["[tool.dynameta]", "s.t = { a = 1, b = 1 }", "s.u = { a = 1 }", "s.v = [1]"],
    ...inheriting('features = "append"', 'features = ["last"]'),
    ...inheriting('features = "prepend"', 'features = ["first"]'),
    ...inheriting('s = { t = "append", u = "prepend" }', "s.t.a = 2", "s.u = { a = 2, b = 2 }"),
    ...inheriting('s.v = "none"', "s.v = [2]"),
  ]);
  t.deepEqual(table, {
    features: ["first", "base", "last"],
    s: { t: { a: 2, b: 1 }, u: { a: 1, b: 2 }, v: [2] },
  });
  t.deepEqual(
    [0, 1, 2].map((index) => locate(["features", index]).line),
    [14, 2, 10],
  );
});

test("mistakes are errors at their line, on every machine", async (t) => {
  const never = 'if.state = "never"';
  const always = 'if.state = "wheel"';
  const cases = [
    [[OVERRIDE, "pure = true"], /needs a condition/, 1],
    [[OVERRIDE, "if = {}"], /needs a condition/, 1],
    [[OVERRIDE, always, "if.any = {}"], /needs a condition/, 1],
    [[OVERRIDE, never, 'if.python = "3"'], /unknown key `python` in an override's `if`/, 3],
    [[OVERRIDE, never, "if.any.fialed = true"], /unknown key `fialed`/, 3],
    [[OVERRIDE, never, 'if.failed = "yes"'], /invalid value for `failed`/, 3],
    [[OVERRIDE, never, 'if.python-version = "3.12"'], /specifier/, 3],
    [[OVERRIDE, never, 'if.env.UNSET = "("'], /regex|regular/, 3],
    [[OVERRIDE, never, "dynamic.version.git = true"], /cannot set `dynamic`/, 3],
    [[OVERRIDE, always, 'inherit.features = "add"'], /invalid value for `features`/, 3],
    [[OVERRIDE, always, 'inherit.feature = "append"', "features = []"], /does not set it/, 3],
    [[OVERRIDE, always, 'inherit.profile = "append"', 'profile = "x"'], /cannot append/, 3],
    [[OVERRIDE, always, 'messages.after-failure = "{oops}"'], /no `oops`/, 3],
    [["[tool.dynameta.overrides]", always], /array of tables/, 1],
    [["[tool.dynameta]", "fail = true"], /refuse every build/, 2],
  ];
  for (const [lines, message, line] of cases) {
    const error = await t.throwsAsync(apply(lines), { message }, lines.join("\n"));
    t.is(error.location.line, line, lines.join("\n"));
    t.truthy(error.help);
  }
});

test("an override for a later dynameta may use what this one does not know", async (t) => {
  t.false(await matches('if.dynameta-version = ">=99"\nif.moon = "full"'));
  await t.throwsAsync(matches('if.dynameta-version = "<99"\nif.moon = "full"'), {
    message: /unknown key `moon`/,
  });
});

test("-C values take the type of their key, and other keys are left alone", async (t) => {
  const tableOf = async (settings) => (await apply([], { settings })).table;
  t.deepEqual(await tableOf({ pure: "ON", optional: ["1", "false"], profile: "true" }), {
    pure: true,
    optional: false,
    profile: "true",
  });
  for (const features of [["a", "b"], "a;b", '["a", "b"]']) {
    t.deepEqual(await tableOf({ features }), { features: ["a", "b"] });
  }
  t.deepEqual(await tableOf({ features: "a", "messages.after-success": "{green}a;b" }), {
    features: ["a"],
    messages: { "after-success": "{green}a;b" },
  });
  t.deepEqual(await tableOf({ version: "1", constructor: "x", pure: "" }), {});
  await t.throwsAsync(tableOf({ pure: "maybe" }), { message: "invalid value in `-C pure=maybe`" });
  await t.throwsAsync(tableOf({ "messages.__proto__.x": "y" }), { message: /invalid value/ });
});

test("only a frontend outside release tools forgives, unless -C optional says otherwise", (t) => {
  const why = (caller, environment = {}, optional = []) =>
    whyStrict({ caller, environment, settings: { optional } });
  t.is(why("frontend"), undefined);
  t.is(why("frontend", { CIBUILDWHEEL: "0", CI: "1" }), undefined);
  for (const name of ["CIBUILDWHEEL", "CONDA_BUILD", "PIWHEELS_BUILD"]) {
    t.regex(why("frontend", { [name]: "1" }), new RegExp(name));
    t.is(why("frontend", { [name]: "1" }, "true"), undefined);
  }
  t.regex(why("command"), /dynameta build/);
  t.is(why("command", {}, "true"), undefined);
  t.regex(why("frontend", {}, "false"), /optional=false/);
  t.throws(() => why("command", {}, "flase"), { message: /-C optional=flase/ });
});

test("messages are format strings, coloured only where colour is wanted", async (t) => {
  const format = (template, request) => formatMessage(template, facts(request), undefined);
  const template = "{bold.red}{{x}}{bg.blue} {sys.platform} 3.{sys.version_info.minor}";
  const within = (environment) => ({ interpreter: cpython(), environment });
  t.is(await format(template, within({ NO_COLOR: "1", FORCE_COLOR: "1" })), "{x} linux 3.12");
  t.is(
    await format(template, within({ FORCE_COLOR: "1" })),
    "\x1b[1;31m{x}\x1b[44m linux 3.12\x1b[0m",
  );
  t.regex(await format("dynameta {__version__}"), /^dynameta \d/);
});
