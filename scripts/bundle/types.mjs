import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

const RELATIVE_IMPORT = /(?:from |import\()"(\.[^"]+)\.[jt]s"/g;

/** Writes the declarations that `entries` lead to. Checking the source is left to `npm run check`. */
export async function writeTypes(output, entries) {
  const flags = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--noCheck"];
  const places = ["--rootDir", ".", "--outDir", output];
  const tsc = "node_modules/typescript/bin/tsc";
  // A file whose types cannot be declared is left out, which matters only if it is reached.
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [
    tsc,
    ...flags,
    ...places,
  ]).catch((failure) => failure);

  const reached = new Set(entries.map((entry) => join(output, entry.replace(/\.ts$/, ".d.ts"))));
  for (const path of reached) {
    if (!existsSync(path)) throw new Error(`tsc did not write ${path}:\n${stdout}${stderr}`);
    for (const [, stem] of readFileSync(path, "utf8").matchAll(RELATIVE_IMPORT)) {
      reached.add(join(dirname(path), `${stem}.d.ts`));
    }
  }
  for (const name of readdirSync(output, { recursive: true })) {
    const path = join(output, name);
    if (path.endsWith(".d.ts") && !reached.has(path)) rmSync(path);
  }
}
