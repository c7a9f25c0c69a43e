import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { pointAtAssets } from "./assets.mjs";
import { joinChunks, withConstantExports } from "./program.mjs";

/** Ranges such as `^20.19 || >=22.3`, the oldest first. */
const NODE_RANGES = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url)),
).engines.node.split(" || ");
const OLDEST_NODE = NODE_RANGES[0].replace(/^\D+/, "");

const SHARED = {
  bundle: true,
  platform: "node",
  target: `node${OLDEST_NODE}`,
  // Libraries' ES modules can be shaken, where their CommonJS builds cannot.
  mainFields: ["module", "main"],
  metafile: true,
};

/** An esbuild plugin that passes each of our source files through `rewrite(text, path)`. */
function rewriting(rewrite) {
  const load = ({ path }) => ({
    loader: "ts",
    contents: rewrite(readFileSync(path, "utf8"), path),
  });
  return { name: "rewrite", setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, load) };
}

/** ES modules for `import "dynameta"`, and for the processes that run third-party code. */
export async function bundleLibrary(output, assets, entries) {
  const { metafile } = await build({
    ...SHARED,
    entryPoints: [...new Set([...entries.map((path) => resolve(path)), ...assets.modules.keys()])],
    entryNames: "[name]",
    outdir: join(output, "lib"),
    outExtension: { ".js": ".mjs" },
    format: "esm",
    splitting: true,
    plugins: [rewriting((text, path) => pointAtAssets(text, path, assets))],
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
    },
  });
  return metafile;
}

/** The command and the hooks, as the file that cli/launcher/load.ts runs. */
export async function bundleProgram(output, assets) {
  const { outputFiles, metafile } = await build({
    ...SHARED,
    entryPoints: ["cli/launcher/program.ts"],
    outdir: join(output, "bin"),
    write: false,
    format: "esm",
    splitting: true,
    minify: !process.env.DYNAMETA_DEBUG,
    legalComments: "none",
    plugins: [
      rewriting((text, path) => pointAtAssets(withConstantExports(text, path), path, assets)),
    ],
    define: { "import.meta.url": "launcher.url" },
  });
  mkdirSync(join(output, "bin"), { recursive: true });
  writeFileSync(join(output, "bin/program.js"), joinChunks(outputFiles, metafile, "program.js"));
  return metafile;
}

/** Code that is true on a Node outside `NODE_RANGES`. */
function unsuitableNode() {
  const running =
    'parseInt(process.versions.node) * 1000 + Number(process.versions.node.split(".")[1])';
  const tests = NODE_RANGES.map((range) => {
    const [major, minor] = range.match(/\d+/g).map(Number);
    const upper = range.startsWith("^") ? ` && v < ${(major + 1) * 1000}` : "";
    return `v >= ${major * 1000 + minor}${upper}`;
  });
  return `!(function (v) { return ${tests.join(" || ")}; })(${running})`;
}

/** Each launcher opens with a check that any Node can parse and run. */
export async function bundleLaunchers(output) {
  const unsuitable = unsuitableNode();
  const complain = `console.error("error: dynameta needs Node.js ${OLDEST_NODE} or later (${NODE_RANGES.join(" || ")}), and this is " + process.version);`;
  const banners = {
    dynameta: `#!/usr/bin/env node\n"use strict";\nif (${unsuitable}) { ${complain} process.exit(1); }`,
    // The shim takes silence as its cue to try the next Node.
    shim: `"use strict";\nif (${unsuitable}) process.exit(1);`,
  };
  for (const [name, js] of Object.entries(banners)) {
    await build({
      ...SHARED,
      entryPoints: [`cli/launcher/${name}.ts`],
      outfile: join(output, `bin/${name}.cjs`),
      format: "cjs",
      target: "es2017",
      banner: { js },
    });
  }
  chmodSync(join(output, "bin/dynameta.cjs"), 0o755);
}
