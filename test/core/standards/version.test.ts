import test from "ava";
import fc from "fast-check";
import { normalizeSpecifiers, satisfies } from "../../../core/standards/specifier.ts";
import {
  compareVersions,
  normalizeVersion,
  parseVersion,
} from "../../../core/standards/version.ts";
import { python } from "../../support/python.ts";
import { damaged, disagreements, orNull, samples } from "../../support/samples.ts";
import { closeVersion, NOISE, specifier, specifiers, version } from "./generators.ts";

test("versions are accepted and normalised as by packaging", (t) => {
  const inputs = samples(damaged(version, NOISE), 4000);
  const theirs = python(
    `from packaging.version import InvalidVersion, Version
def read(text):
    try: return str(Version(text))
    except InvalidVersion: return None
return [read(text) for text in data]`,
    inputs,
  );
  const ours = inputs.map((text) => orNull(() => normalizeVersion(text)));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
  t.true(theirs.filter((each) => each === null).length > 500);
  t.true(theirs.filter((each) => each !== null).length > 2000);
});

test("versions sort as in packaging", (t) => {
  const inputs = samples(fc.oneof(version, closeVersion), 2000).filter(parseVersion);
  const theirs = python(
    "from packaging.version import Version\nreturn sorted(data, key=Version)",
    inputs,
  );
  t.deepEqual(
    inputs.toSorted((a, b) => compareVersions(parseVersion(a), parseVersion(b))),
    theirs,
  );
});

test("specifiers are accepted as by packaging, and keep their order", (t) => {
  const inputs = samples(damaged(specifiers, NOISE), 3000);
  const theirs = python(
    `from packaging.specifiers import InvalidSpecifier, Specifier, SpecifierSet
def read(text):
    try: SpecifierSet(text)
    except InvalidSpecifier: return None
    if not text.isascii(): return None  # It would pass after ===, but not in a requirement.
    return ",".join(str(Specifier(part)) for part in text.split(",") if part.strip())
return [read(text) for text in data]`,
    inputs,
  );
  const ours = inputs.map((text) => orNull(() => normalizeSpecifiers(text)));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
  t.true(theirs.filter((each) => each !== null).length > 1000);
});

test("specifiers contain the versions that they do in packaging", (t) => {
  const inputs = samples(fc.tuple(closeVersion, specifier(closeVersion)), 8000).filter(([, text]) =>
    orNull(() => normalizeSpecifiers(text)),
  );
  const theirs = python(
    `from packaging.specifiers import SpecifierSet
return [SpecifierSet(text).contains(version, prereleases=True) for version, text in data]`,
    inputs,
  );
  const ours = inputs.map(([candidate, text]) => satisfies(candidate, text));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
});

test("a quoted version is told from a wrong one, and an endless one is none", (t) => {
  t.is(t.throws(() => normalizeVersion('"1.0"')).help, "remove the quotes around it");
  t.is(parseVersion("1".repeat(5000)), undefined);
});
