import { copyFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { replaceFile } from "../cleanup.ts";
import { writeWithReplacements } from "./members.ts";
import { planReplacements } from "./plan.ts";

export interface RewriteOptions {
  /** By default `postprocessed` beside the sdist, which is created as needed. */
  readonly outputDirectory?: string | undefined;
  readonly createOutputDirectory?: boolean | undefined;
  /** Overwrite the output, which may be the sdist itself. */
  readonly force?: boolean | undefined;
  readonly warn: Warn;
}

export function outputPath(sdist: string, { outputDirectory }: RewriteOptions): string {
  return resolve(outputDirectory ?? join(dirname(sdist), "postprocessed"), basename(sdist));
}

/** Writes `sdist` with its Rust extensions optional. Returns the paths of the files that changed. */
export async function makeOptional(sdist: string, options: RewriteOptions): Promise<string[]> {
  const archive = resolve(sdist);
  const output = outputPath(archive, options);
  checkInput(sdist);
  checkOutput(output, options);
  const replacements = await planReplacements(archive, options.warn);
  if (replacements.size > 0) await writeWithReplacements(archive, output, replacements);
  else if (output !== archive) await replaceFile(output, (path) => copyFileSync(archive, path));
  return [...replacements.keys()];
}

function checkInput(sdist: string): void {
  const stats = statIfExists(sdist);
  const help = "give the path of an sdist, such as `dist/demo-1.0.tar.gz`";
  if (stats === undefined) throw new DynametaError(`${quote(sdist)} does not exist`, { help });
  if (!stats.isFile() || /\.(zip|whl)$/i.test(sdist)) {
    throw new DynametaError(`${quote(sdist)} is not a .tar.gz file`, { help });
  }
}

function checkOutput(output: string, options: RewriteOptions): void {
  const { outputDirectory, createOutputDirectory, force } = options;
  if (outputDirectory !== undefined && !createOutputDirectory && !statIfExists(outputDirectory)) {
    throw new DynametaError(`the directory ${quote(outputDirectory)} does not exist`, {
      help: "pass `-C` to create it",
    });
  }
  if (!force && statIfExists(output) !== undefined) {
    throw new DynametaError(`${quote(basename(output))} is already in the output directory`, {
      location: { file: output },
      help: "pass `-f` to overwrite it",
    });
  }
}
