import test from "ava";
import fc from "fast-check";
import { normalizeLicenseExpression } from "../../../core/standards/spdx.ts";
import { python } from "../../support/python.ts";
import { damaged, disagreements, joined, orNull, pick, samples } from "../../support/samples.ts";

const license = pick("mit", "Apache-2.0", "MPL-1.1+", "gpl-3.0-ONLY", "licenseref-My.1", "0bsd");
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    license,
    joined(license, " with ", pick("llvm-exception", "MIT")),
    joined("(", tie("expression"), ")"),
    joined(tie("expression"), pick(" or ", " AND "), tie("expression")),
  ),
}));

test("expressions are accepted and normalised as by packaging", (t) => {
  const inputs = samples(damaged(expression, [..."()+/ ", " OR ", " WITH "]), 1500);
  const theirs = python(
    `from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression
def read(text):
    try: return canonicalize_license_expression(text)
    except InvalidLicenseExpression: return None
return [read(text) for text in data]`,
    inputs,
  );
  const ours = inputs.map((text) => orNull(() => normalizeLicenseExpression(text)));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
});

test("every identifier that packaging knows is known", (t) => {
  const expressions = python(`from packaging.licenses._spdx import EXCEPTIONS, LICENSES
return [each["id"] for each in LICENSES.values()] + ["MIT WITH " + each["id"] for each in EXCEPTIONS.values()]`);
  t.deepEqual(
    expressions.map((text) => normalizeLicenseExpression(text.toLowerCase())),
    expressions,
  );
});

test("an unknown identifier gets a suggestion", (t) => {
  const helpFor = (text) => t.throws(() => normalizeLicenseExpression(text)).help;
  t.is(helpFor("MIT/Apache-2.0"), "did you mean `MIT OR Apache-2.0`?");
  t.is(helpFor("Apache2.0"), "did you mean `Apache-2.0`?");
});
