/** The steps that `new` and `init` leave to the user, a sentence each. */

import { quote as shellQuote } from "shlex";
import { glob } from "tinyglobby";
import { attempt, relativePosix } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { isLocal } from "../ci/origin.ts";
import { ORIGIN_VARIABLE } from "../ci/release.ts";

const SCRIPTS = [
  ".github/{workflows,actions/*}/*.{yml,yaml}",
  "{.gitlab-ci,.readthedocs,.circleci/config,azure-pipelines}.{yml,yaml}",
  "{Makefile,[Jj]ustfile,Dockerfile*,tox.ini,noxfile.py,pyproject.toml}",
  "{,ci/,scripts/}*.sh",
];

/** Commands that never ask a build backend, and so would pass dynameta by. */
const OLD_COMMAND =
  /^[^#]*?(maturin-action|\bmaturin (?:build|develop|publish|sdist)\b|\bsetup\.py (?:-\S+ )*(?:bdist|sdist|develop|build|install)\w*)/;

export function originSteps(origin: string | undefined, hasWorkflow: boolean): string[] {
  const steps: string[] = [];
  if (origin === undefined) {
    steps.push(
      'Say where dynameta comes from, as its name on an index could be anyone\'s: write "dynameta @ URL" in `build-system.requires`, or pass `--from URL`.',
    );
  }
  if (hasWorkflow && (origin === undefined || isLocal(origin))) {
    steps.push(
      `For the release workflow, set the variable ${ORIGIN_VARIABLE} on GitHub to a URL of dynameta.`,
    );
  }
  return steps;
}

export function workflowStep(path: string): string {
  const project = path === "." ? "" : ` ${shellQuote(path)}`;
  return `Write a release workflow: \`dynameta generate-ci github -o .github/workflows/release.yml${project}\`.`;
}

/** A step for each script in `directories` that still calls the old tool. */
export async function oldCommandSteps(
  root: string,
  directories: readonly string[],
): Promise<string[]> {
  const found = await Promise.all(
    directories.map((cwd) => glob(SCRIPTS, { cwd, dot: true, absolute: true })),
  );
  return [...new Set(found.flat())].sort().flatMap((file) => {
    const lines = (attempt(() => readTextFile(file)) ?? "").split("\n");
    const calls = lines.flatMap((line, index) => {
      const command = OLD_COMMAND.exec(line)?.[1];
      return command === undefined ? [] : [{ command, line: index + 1 }];
    });
    if (calls[0] === undefined) return [];
    const { command, line } = calls[0];
    const more = calls.length > 1 ? ` (and ${calls.length - 1} more)` : "";
    const remedy =
      command === "maturin-action"
        ? "replace the workflow with the output of `dynameta generate-ci github`"
        : `use \`dynameta ${/(develop|build_\w+)$/.test(command) ? "develop" : "build"}\``;
    return `${relativePosix(root, file)}:${line} calls \`${command}\`${more}, which does not use dynameta: ${remedy}.`;
  });
}
