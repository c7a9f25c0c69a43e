import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { LIMITS } from "../../core/limits.ts";
import { REPOSITORY } from "../support/project.ts";

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20 };

test("docs/trust.md gives every limit, with its value", (t) => {
  const page = readFileSync(join(REPOSITORY, "docs/trust.md"), "utf8");
  const rows = [...page.matchAll(/^\| `(\w+)` +\| ([\d,]+) ?([KM]iB)? +\|/gm)].map(
    ([, name, number, unit]) => [name, Number(number.replaceAll(",", "")) * (UNITS[unit] ?? 1)],
  );
  t.deepEqual(Object.fromEntries(rows), LIMITS);
});
