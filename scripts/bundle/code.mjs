import { chmodSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";
import { pointAtAssets } from "./assets.mjs";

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

/** Leaves out the hooks and every other command. */
const METADATA_ONLY = {
  name: "metadata-only",
  setup(bundler) {
    bundler.onResolve({ filter: /\.ts$/ }, ({ kind, importer, path }) => {
      const isDispatch =
        kind === "dynamic-import" && /^(program|main)\.ts$/.test(basename(importer));
      const isNeeded = /^(main|metadata|help)\.ts$/.test(basename(path));
      return isDispatch && !isNeeded ? { external: true } : undefined;
    });
  },
};

/**
 * The command and the hooks, as the function that cli/launcher/load.ts calls. With a code cache, one
 * script starts sooner than split ones. Its size still counts, so `metadata` gets one of its own.
 */
export async function bundlePrograms(output, assets, sources) {
  const noting = rewriting(
    (text, path) =>
      `launcher.noteModule(${sources.indexOf(path)}); ${pointAtAssets(text, path, assets)}`,
  );
  const program = (name, plugins) =>
    build({
      ...SHARED,
      entryPoints: ["cli/launcher/program.ts"],
      outfile: join(output, "bin", name),
      format: "cjs",
      minify: !process.env.DYNAMETA_DEBUG,
      plugins,
      define: { "import.meta.url": "launcher.url" },
      // A cached script cannot use `import()`, even of Node's own modules.
      supported: { "dynamic-import": false },
      banner: { js: "(function (module, require, launcher) {" },
      footer: { js: "})" },
    });
  const [whole] = await Promise.all([
    program("program.js", [noting]),
    program("metadata.js", [noting, METADATA_ONLY]),
  ]);
  return whole.metafile;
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
