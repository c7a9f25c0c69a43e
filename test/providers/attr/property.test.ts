import { isDeepStrictEqual } from "node:util";
import test from "ava";
import { importPackages } from "./cpython.ts";
import { generatePackages } from "./generate.ts";
import { evaluatePackage } from "./in-memory.ts";

const SEED = Number(process.env.SEED ?? 1);
const COUNT = Number(process.env.COUNT ?? 1500);

test("on generated packages, the value is CPython's or there is none", async (t) => {
  const packages = generatePackages(SEED, COUNT);
  const expected = importPackages(packages);
  let [imported, answered] = [0, 0];
  for (const [index, modules] of packages.entries()) {
    const ours = await evaluatePackage(modules);
    if ("raised" in expected[index]) continue;
    imported++;
    if ("error" in ours) continue;
    answered++;
    if (!isDeepStrictEqual(ours, expected[index])) {
      t.deepEqual(ours, expected[index], Object.values(modules).join("\n-----\n"));
    }
  }
  t.log(`${imported} of ${COUNT} import; ${answered} get a value`);
  t.true(imported > COUNT * 0.5);
  t.true(answered > imported * 0.6);
});
