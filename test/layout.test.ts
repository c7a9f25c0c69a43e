import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import test from "ava";
import { REPOSITORY } from "./support/project.ts";

const LAYERS = ["core", "providers", "backend", "cli"];

function importsOf(layer) {
  const names = readdirSync(join(REPOSITORY, layer), { recursive: true });
  return names
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => {
      const file = join(REPOSITORY, layer, name);
      const specifiers = readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g);
      return [...specifiers].map(([, specifier]) => ({
        from: relative(REPOSITORY, file),
        to: relative(REPOSITORY, join(dirname(file), specifier)),
      }));
    });
}

test("imports point one way: cli -> backend -> providers -> core", (t) => {
  for (const [rank, layer] of LAYERS.entries()) {
    const imports = importsOf(layer);
    t.true(imports.length > 0);
    t.deepEqual(
      imports.filter(({ to }) => LAYERS.indexOf(to.split("/")[0]) > rank),
      [],
    );
  }
});

test("of the core, providers import sdk.ts alone", (t) => {
  const fromCore = importsOf("providers")
    .filter(({ from }) => from !== "providers/resolve.ts")
    .filter(({ to }) => to.startsWith("core/"));
  t.true(fromCore.length > 0);
  t.deepEqual(
    fromCore.filter(({ to }) => to !== "core/sdk.ts"),
    [],
  );
});
