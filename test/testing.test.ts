import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import * as z from "zod";
import { defineProvider } from "../sdk.ts";
import { testProvider } from "../testing.ts";
import { docExample } from "./support/docs.ts";
import { succeed } from "./support/packages.ts";
import { dynameta, REPOSITORY, scratchDirectory, writeFiles } from "./support/project.ts";

test("testProvider reports all that a provider does", async (t) => {
  let directory = "";
  const provider = defineProvider({
    fields: ["optional-dependencies"],
    options: z.object({ path: z.string().default("dev.txt") }),
    perWheel: true,
    buildRequires: ({ options }) => [`tool >= ${options.path.length}`],
    generateFiles: async ({ project }) => [{ path: "v.txt", text: await project("name") }],
    async resolve({ root, options, readText, env, setting, state, warn }) {
      directory = root;
      warn(state);
      return [`${await readText(options.path)} >= ${env("LOW")}, < ${setting("high")}`];
    },
  });
  const result = await testProvider(provider, {
    key: "dev",
    files: { "dev.txt": "pytest" },
    project: { name: "other" },
    environment: { LOW: "1" },
    settings: { high: "2" },
    state: "sdist",
  });
  t.like(result, {
    value: ["pytest>=1,<2"],
    reason: undefined,
    inputs: ["dev.txt"],
    perWheel: true,
    buildRequires: ["tool>=7"],
    generatedFiles: [{ path: "v.txt", text: "other" }],
  });
  t.deepEqual(
    result.warnings.map(({ message }) => message),
    ["sdist"],
  );
  t.false(existsSync(directory));
});

test("nothing is a result, and a value that a build would refuse is a rejection", async (t) => {
  for (const field of ["version", "description", "dependencies"]) {
    const result = await testProvider({ resolve: ({ nothing }) => nothing("why") }, { field });
    t.deepEqual([result.value, result.reason, result.warnings], [undefined, "why", []]);
  }
  await t.throwsAsync(testProvider({ resolve: () => "one" }), { message: /not a valid version/ });
});

test("a test may give its own pyproject.toml, and an extra in any spelling", async (t) => {
  const files = { "pyproject.toml": '[project]\nname = "mine"\n[tool.x]\nneeds = "a"' };
  const resolve = async ({ pyproject, project }) => [
    pyproject.get("tool", "x", "needs"),
    await project("name"),
  ];
  const asked = { field: "optional-dependencies", key: "Dev_X", files };
  t.deepEqual((await testProvider({ resolve }, asked)).value, ["a", "mine"]);
});

test("mistakes in a test are named", async (t) => {
  const provider = { resolve: () => "1" };
  await t.throwsAsync(testProvider({ default: provider }), { message: /not an object with a `re/ });
  await t.throwsAsync(testProvider(provider, { files: { "../x": "" } }), { message: /outside/ });
});

test("the guide's provider gives its value, and passes its own test", (t) => {
  const root = writeFiles(scratchDirectory(), docExample("providers.md", "guide"));
  t.is(dynameta(["metadata", "--field", "version"], { cwd: root }).stdout, "1.4.0\n");
  mkdirSync(join(root, "node_modules"));
  symlinkSync(REPOSITORY, join(root, "node_modules/dynameta"));
  const { stdout } = succeed(process.execPath, ["tools/changelog.test.mjs"], { cwd: root });
  t.regex(stdout, /pass 2\b/);
});
