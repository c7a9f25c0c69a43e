import test from "ava";
import { archiveName, isValidName, variableSuffix } from "../../../core/standards/names.ts";
import {
  normalizeRequirement,
  requirementForExtra,
  splitExtra,
} from "../../../core/standards/requirement.ts";
import { python } from "../../support/python.ts";
import { damaged, disagreements, orNull, samples } from "../../support/samples.ts";
import { NOISE, requirement } from "./generators.ts";

test("requirements are accepted as by packaging, and mean the same when we write them", (t) => {
  const inputs = samples(damaged(requirement, NOISE), 5000);
  const written = inputs.map((text) => orNull(() => normalizeRequirement(text)));
  const [theirs, ours] = python(
    `from packaging.requirements import InvalidRequirement, Requirement
def read(text):
    try: found = Requirement(text)
    except InvalidRequirement: return None
    # packaging lets these pass; PEP 508 and uv do not.
    if any(name.endswith("_") for name in [found.name, *found.extras]): return None
    if not str(found.specifier).isascii(): return None
    return str(found)
return [[text and read(text) or None for text in texts] for texts in data]`,
    [inputs, written],
  );
  t.deepEqual(disagreements(inputs, ours, theirs), []);
  t.deepEqual(disagreements(inputs, written.map(Boolean), theirs.map(Boolean)), []);
  t.true(theirs.filter((each) => each === null).length > 1000);
  t.true(theirs.filter((each) => each !== null).length > 2000);
});

test("splitExtra undoes requirementForExtra", (t) => {
  for (const text of samples(requirement, 500)) {
    const plain = orNull(() => normalizeRequirement(text));
    if (plain === null) continue;
    t.deepEqual(splitExtra(requirementForExtra(text, "A_b")), { requirement: plain, extra: "a-b" });
  }
});

test("an extra's marker binds to the whole of an `or`, and stands apart from a URL", (t) => {
  t.is(
    requirementForExtra("a; os_name=='x' or os_name=='y'", "t"),
    'a; (os_name == "x" or os_name == "y") and extra == "t"',
  );
  t.is(requirementForExtra("a@https://example.org", "t"), 'a @ https://example.org ; extra == "t"');
});

test("splitExtra reads other backends' spellings, and leaves an extra that is not required", (t) => {
  t.deepEqual(splitExtra("a; (os_name=='x' and extra=='t') or ('t'==extra and os_name=='y')"), {
    requirement: 'a; os_name == "x" or os_name == "y"',
    extra: "t",
  });
  t.is(splitExtra("a; os_name=='x' or extra=='t'").extra, undefined);
});

for (const [text, expected] of [
  ["beta=>2", "did you mean `>=2`?"],
  ["beta=2", "did you mean `==2`?"],
  ["beta 2.0", "did you mean `==2.0` or `>=2.0`?"],
  ["beta^1.2", "did you mean `>=1.2`?"],
  ["beta>=1 <2", "separate the specifiers with commas"],
  ["beta>=1.*", "write `>=1`"],
  ["beta~=1", "`~=1.0`"],
  ["beta>=1[x]", "name[extra]>=1"],
  ["beta gamma", "one project"],
  ["beta @ https://example.org/b.zip; os_name=='nt'", "put a space"],
  ["https://example.org/b.zip", "name @ https://"],
  ["beta; python_verison<'3'", "did you mean `python_version`?"],
  ["beta; python_version<3.9", 'put it in quotes: `"3.9"`'],
  ["beta; os_name==“nt”", "straight quotes"],
  ["beta; extras=='x'", "did you mean `extra`?"],
  ["beta; os_name=='a\nRequires-Dist: x'", "one line"],
  ["beta; os_name=='a\\n'", "backslash"],
  ["beta===1é, >0", "is not a version"],
  [`beta; ${"(".repeat(100_000)}`, "limit"],
  [`beta${">1,".repeat(500_000)}`, "limit"],
]) {
  test(`the error for ${JSON.stringify(text.slice(0, 50))} gives the fix`, (t) => {
    const { help } = t.throws(() => void normalizeRequirement(text));
    t.true(help.includes(expected), help);
  });
}

test("names", (t) => {
  t.deepEqual(["a", "a.-_b", "", "a_", "-a", "é", "a\n"].filter(isValidName), ["a", "a.-_b"]);
  t.deepEqual([archiveName("A.-b"), variableSuffix("a.-b")], ["a_b", "A_B"]);
});
