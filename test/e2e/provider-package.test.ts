import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { docExample } from "../support/docs.ts";
import {
  attempt,
  freshVenv,
  frontendEnvironment,
  npmTarball,
  succeed,
} from "../support/packages.ts";
import { COMMAND, REPOSITORY, scratchDirectory, writeFiles } from "../support/project.ts";

const FIXTURE = join(REPOSITORY, "fixtures/changelog-provider");
const TSC = join(REPOSITORY, "node_modules/typescript/bin/tsc");

function copyOfFixture() {
  const copy = scratchDirectory("provider");
  cpSync(FIXTURE, copy, { recursive: true });
  return copy;
}

/** The project that the provider's README shows. */
function userProject() {
  const readme = readFileSync(join(FIXTURE, "README.md"), "utf8");
  return writeFiles(scratchDirectory(), {
    "pyproject.toml": /```toml\n(.*?)```/s.exec(readme)[1],
    "CHANGELOG.md": "# Changelog\n\n## [2.3.4] - 2026-01-01\n",
    "demo/__init__.py": "",
  });
}

function npmInstall(cwd, ...tarballs) {
  succeed("npm", ["install", "--offline", "--no-save", "--no-audit", ...tarballs], { cwd });
}

test("packed by npm, the provider serves a project elsewhere", (t) => {
  const packed = scratchDirectory();
  succeed("npm", ["pack", "--pack-destination", packed], { cwd: copyOfFixture() });
  const cwd = writeFiles(userProject(), { "package.json": "{}" });
  npmInstall(cwd, npmTarball(), join(packed, readdirSync(packed)[0]));
  const command = join(cwd, "node_modules/.bin/dynameta");
  t.is(succeed(command, ["metadata", "--field", "version"], { cwd }).stdout, "2.3.4\n");
});

test("packed as a wheel, it serves an isolated pip install", (t) => {
  const wheels = scratchDirectory();
  succeed(process.execPath, [COMMAND, "build", "--out", wheels, copyOfFixture()]);
  const venv = freshVenv();
  const { status, output } = venv.pip(["install", userProject()], {
    env: frontendEnvironment(wheels),
  });
  t.is(status, 0, output);
  t.is(venv.run("from importlib.metadata import version; print(version('demo'))"), "2.3.4");
});

test("against the packed dynameta, its tests pass and its types check", (t) => {
  const cwd = copyOfFixture();
  npmInstall(cwd, npmTarball());
  t.regex(succeed(process.execPath, ["provider.test.mjs"], { cwd }).stdout, /pass 3\b/);

  // Each line that must not compile is marked, so types that decayed to `any` would fail too.
  writeFiles(cwd, {
    "dynameta_changelog/usage.ts": `import { defineProvider } from "dynameta/sdk";
import { testProvider } from "dynameta/testing";
import { options } from "./options.mjs";
import provider from "./provider.mjs";

export const inputs: readonly string[] = (await testProvider(provider, { field: "version" })).inputs;
// @ts-expect-error: there is no such field
await testProvider(provider, { field: "verison" });
// @ts-expect-error: the schema has no such option
defineProvider({ options, resolve: (context) => context.options.file });
// @ts-expect-error: a version is text
defineProvider({ resolve: async ({ project }) => (await project("version")).toFixed() });
// @ts-expect-error: no field is a number
defineProvider({ fields: ["version"], resolve: async ({ key, nothing }) => (key ? 42 : nothing("none")) });
// @ts-expect-error: dependencies are a list
defineProvider({ fields: ["dependencies"], resolve: () => "alpha" });
// What may be right still compiles.
defineProvider({ fields: ["version"], resolve: (context) => context.resolveSource({ git: true }) });
defineProvider({ fields: ["version"], resolve: (context) => context.nothing("none") });
defineProvider({ fields: ["version"], resolve: () => JSON.parse("") });
export const constant = <Value>(value: Value) => defineProvider({ resolve: () => value });
`,
  });
  const { status, output } = attempt(process.execPath, [TSC], { cwd });
  t.is(status, 0, output);
});

test("the docs' recipe makes an npm package of a provider in TypeScript", (t) => {
  const files = docExample("providers.md", "typescript");
  const source = writeFiles(scratchDirectory(), files);
  npmInstall(source, npmTarball());
  const flags = files["compile.sh"].trim().split(" ").slice(2);
  succeed(process.execPath, [TSC, ...flags], { cwd: source });
  succeed("npm", ["pack"], { cwd: source });
  const cwd = writeFiles(scratchDirectory(), {
    "package.json": "{}",
    RELEASE: "3.1 Otter",
    "pyproject.toml": `[project]\nname = "demo"\ndynamic = ["version"]
      [tool.dynameta.dynamic]\nversion = { provider = "dynameta-release" }`,
  });
  npmInstall(cwd, npmTarball(), join(source, "dynameta-release-1.0.0.tgz"));
  t.is(
    succeed(process.execPath, [COMMAND, "metadata", "--field=version"], { cwd }).stdout,
    "3.1\n",
  );
});
