/** The project's own tests of metadata, run by ava on Windows' Node and judged by Windows' Python. */

import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { build } from "esbuild";
import { REPOSITORY } from "../support/project.ts";
import { python } from "../support/python.ts";
import { check, emptied } from "./support.ts";
import { attemptOnWindows, onDrive, windowsPath } from "./wine.ts";

/** Those that need no git, shell or symbolic link, which this Windows lacks. */
const FILES = [
  "core/files/decode",
  "core/project/validate",
  "core/resolve/resolver",
  "dialects/flit",
  "dialects/poetry",
  "dialects/setuptools/setup-call",
  "providers/attr/provider",
  "providers/cargo/provider",
  "providers/file/provider",
  "providers/file/requirements",
];

/** These expect `/` in a path of the disk. */
const LEFT_OUT = ["only the modules that the value needs*", "includes work in every spelling*"];

const MIRROR = onDrive("repository");

export function checkWindowsMetadata() {
  return check("on Windows, the metadata tests pass", async () => {
    mirrorRepository();
    await bundleTests();
    const env = {
      PYTHONPATH: "C:\\repository\\judges",
      PYTHONPYCACHEPREFIX: "C:\\pycache",
      NO_COLOR: "1",
    };
    const line = "node node_modules\\ava\\entrypoints\\cli.mjs";
    const { status, output } = await attemptOnWindows(line, { cwd: MIRROR, env });
    assert.equal(status, 0, output.replace(/^.*[√✔].*\n/gm, ""));
    return /\d+ tests passed/.exec(output)[0];
  });
}

/** The repository as Windows sees it, with its own Python in place of the test tools. */
function mirrorRepository() {
  emptied(MIRROR);
  for (const name of readdirSync(REPOSITORY).filter((each) => !/^(\.|ava\.config)/.test(each))) {
    symlinkSync(join(REPOSITORY, name), join(MIRROR, name));
  }
  mkdirSync(join(MIRROR, ".cache/tools"), { recursive: true });
  symlinkSync(onDrive("py"), join(MIRROR, ".cache/tools/bin"));
  const judges = emptied(join(MIRROR, "judges"));
  for (const name of ["packaging", "poetry"]) {
    symlinkSync(python(`import ${name}\nreturn list(${name}.__path__)[0]`), join(judges, name));
  }
  const config = {
    files: ["compiled/**/*.mjs"],
    concurrency: 1,
    workerThreads: false,
    timeout: "20m",
    match: ["*", ...LEFT_OUT.map((title) => `!${title}`)],
  };
  writeFileSync(join(MIRROR, "ava.config.js"), `export default ${JSON.stringify(config)};`);
}

/** tsx would need an esbuild for Windows, so the tests are compiled here. */
function bundleTests() {
  const keepPlace = ({ path }) => {
    const file = windowsPath(join(MIRROR, relative(REPOSITORY, path)));
    const meta = {
      url: `file:///${file.replaceAll("\\", "/")}`,
      filename: file,
      dirname: file.replace(/\\[^\\]*$/, ""),
    };
    const text = readFileSync(path, "utf8");
    const contents = text.replace(/import\.meta\.(url|filename|dirname)/g, (_, key) =>
      JSON.stringify(meta[key]),
    );
    return { loader: "ts", contents };
  };
  return build({
    entryPoints: FILES.map((name) => join(REPOSITORY, "test", `${name}.test.ts`)),
    outdir: join(MIRROR, "compiled"),
    outExtension: { ".js": ".mjs" },
    bundle: true,
    format: "esm",
    platform: "node",
    mainFields: ["module", "main"],
    external: ["ava"],
    banner: {
      js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
    },
    plugins: [
      { name: "keep-place", setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, keepPlace) },
    ],
  });
}
