import test from "ava";
import * as v from "valibot";
import { checkSchemaSync } from "../../../core/diagnostics/schema.ts";

test("a misspelt key gets a suggestion at any depth", (t) => {
  const table = v.strictObject({ features: v.optional(v.string()) });
  const schema = v.strictObject({
    list: v.optional(v.array(table)),
    named: v.optional(v.record(v.string(), table)),
    features: v.optional(v.string()),
  });
  const wrong = { feature: "" };
  for (const value of [wrong, { list: [{}, wrong] }, { named: { a: wrong } }]) {
    const check = () => checkSchemaSync(schema, value, { name: "x", locate() {} });
    t.is(t.throws(check).help, "did you mean `features`?");
  }
});
