import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { REPOSITORY } from "./support/project.ts";

/** From the ground up. */
const FLOORS = ["core", "static-python", "providers", "dialects", "backend", "cli"];

const FILES = FLOORS.flatMap((floor) =>
  readdirSync(join(REPOSITORY, floor), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(floor, name)),
);

/** Static, dynamic and type imports alike. A file of ours is given by its path from the top. */
const IMPORTS = FILES.flatMap((from) => {
  const text = readFileSync(join(REPOSITORY, from), "utf8");
  const forms = /(?:\bfrom |^import |\b(?:import|require|getBuiltinModule)\(\s*)"([^"\s]+)"/gm;
  return [...text.matchAll(forms)].map(([, specifier]) => ({
    from,
    to: specifier.startsWith(".") ? join(dirname(from), specifier) : specifier,
  }));
});

const floorOf = (path) => FLOORS.indexOf(path.split("/")[0]);

test(`imports point one way: ${FLOORS.toReversed().join(" -> ")}`, (t) => {
  for (const [rank] of FLOORS.entries()) {
    const imports = IMPORTS.filter(({ from }) => floorOf(from) === rank);
    t.true(imports.length > 0);
    t.deepEqual(
      imports.filter(({ to }) => floorOf(to) > rank),
      [],
    );
  }
});

test("of the core, providers import sdk.ts alone", (t) => {
  const fromCore = IMPORTS.filter(
    ({ from, to }) => from.startsWith("providers/") && to.startsWith("core/"),
  );
  t.true(fromCore.length > 0);
  t.deepEqual(
    fromCore.filter(({ to }) => to !== "core/sdk.ts"),
    [],
  );
});

function circlesIn(imports) {
  const circles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file))
      circles.push([...trail.slice(trail.indexOf(file)), file].join(" -> "));
    if (trail.includes(file) || done.has(file)) return;
    const next = imports.filter(({ from }) => from === file).map(({ to }) => to);
    for (const to of new Set(next)) visit(to, [...trail, file]);
    done.add(file);
  };
  for (const { from } of imports) visit(from, []);
  return circles;
}

test("no files import each other in a circle", (t) => {
  const ring = ["ab", "bc", "ca"].map(([from, to]) => ({ from, to }));
  t.deepEqual(circlesIn(ring), ["a -> b -> c -> a"]);
  t.deepEqual(circlesIn(IMPORTS), []);
});

test("one file starts programs", (t) => {
  const importers = IMPORTS.filter(({ to }) => /^(node:)?child_process$/.test(to));
  t.deepEqual([...new Set(importers.map(({ from }) => from))], ["core/process/start.ts"]);
});
