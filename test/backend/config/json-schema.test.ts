import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "smol-toml";
import { buildJsonSchema } from "../../../backend/config/json-schema.ts";
import shipped from "../../../dynameta.schema.json" with { type: "json" };
import { REPOSITORY } from "../../support/project.ts";
import { python } from "../../support/python.ts";

function verdicts(tables) {
  const body = `from jsonschema import Draft7Validator
Draft7Validator.check_schema(data["schema"])
return [Draft7Validator(data["schema"]).is_valid(table) for table in data["tables"]]`;
  return python(body, { schema: shipped, tables });
}

test("dynameta.schema.json is up to date (`npm run schema` writes it)", async (t) => {
  t.deepEqual(shipped, JSON.parse(JSON.stringify(await buildJsonSchema())));
});

test("the schema accepts the table of every fixture", (t) => {
  const fixtures = join(REPOSITORY, "fixtures");
  const tables = readdirSync(fixtures, { recursive: true })
    .filter((name) => name.endsWith("pyproject.toml"))
    .map((name) => parse(readFileSync(join(fixtures, name), "utf8")).tool?.dynameta)
    .filter(Boolean);
  t.true(tables.length > 0);
  t.deepEqual(
    verdicts(tables),
    tables.map(() => true),
  );
});

test("the schema tells good tables from bad", (t) => {
  const cases = [
    [
      'dynamic.version = [{ git = true, tag-prefix = "v" }, { provider = "./x.mjs", any = 1 }]',
      true,
    ],
    ['dynamic.optional-dependencies.dev = { file = ["a", "b"] }', true],
    ["overrides = [{ if.env.CI = true, pure = true }]", true],
    ['dynamic.version = { fiel = "v" }', false],
    ['dynamic.verison = { file = "v" }', false],
    ['strip = "yes"', false],
    ["overrides = [{ pure = true }]", false],
  ];
  t.deepEqual(
    verdicts(cases.map(([text]) => parse(text))),
    cases.map(([, isValid]) => isValid),
  );
});
