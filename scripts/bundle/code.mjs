import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { build, transform } from "esbuild";
import { assetPlugin } from "./assets.mjs";

const OLDEST_NODE = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url)),
).engines.node.replace(">=", "");

const SHARED = { bundle: true, platform: "node", target: `node${OLDEST_NODE}`, metafile: true };

function splitModules(assets) {
  return {
    ...SHARED,
    format: "esm",
    splitting: true,
    // Libraries' ES modules can be shaken, where their CommonJS builds cannot.
    mainFields: ["module", "main"],
    plugins: [assetPlugin(assets)],
  };
}

/** ES modules for `import "dynameta"`, and for the processes that run third-party code. */
export async function bundleLibrary(output, assets, entries) {
  const { metafile } = await build({
    ...splitModules(assets),
    entryPoints: [...new Set([...entries.map((path) => resolve(path)), ...assets.modules.keys()])],
    entryNames: "[name]",
    outdir: join(output, "lib"),
    outExtension: { ".js": ".mjs" },
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
    },
  });
  return metafile;
}

/**
 * The command and the hooks, in the form that `cli/launcher/chunks.ts` runs: Node 20 can cache the
 * compiled code of scripts, but not of ES modules. esbuild splits only ES modules, hence two steps.
 */
export async function bundleChunks(output, assets) {
  const { metafile, outputFiles } = await build({
    ...splitModules(assets),
    entryPoints: ["cli/main.ts", "backend/hooks.ts"].filter(existsSync),
    entryNames: "[name]",
    outdir: join(output, "chunks"),
    write: false,
  });
  mkdirSync(dirname(outputFiles[0].path), { recursive: true });
  await Promise.all(outputFiles.map(writeChunk));
  return metafile;
}

async function writeChunk({ path, text }) {
  const { code, warnings } = await transform(text, {
    format: "cjs",
    target: SHARED.target,
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "module.url" },
  });
  if (warnings.length > 0) throw new Error(`${basename(path)}: ${warnings[0].text}`);
  writeFileSync(path, `(function (module, require) {\n"use strict";\n${code}})\n`);
}

/** Each launcher opens with a check that any Node can parse and run. */
export async function bundleLaunchers(output) {
  const [major, minor] = OLDEST_NODE.split(".");
  const tooOld = `parseInt(process.versions.node) * 1000 + Number(process.versions.node.split(".")[1]) < ${major * 1000 + Number(minor)}`;
  const complain = `console.error("error: dynameta needs Node.js ${OLDEST_NODE} or later, and this is " + process.version);`;
  const banners = {
    dynameta: `#!/usr/bin/env node\n"use strict";\nif (${tooOld}) { ${complain} process.exit(1); }`,
    // The shim takes silence as its cue to try the next Node.
    shim: `"use strict";\nif (${tooOld}) process.exit(1);`,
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
}
