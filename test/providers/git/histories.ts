import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ENVIRONMENT, git, scratchDirectory } from "../../support/project.ts";

/** 2025-12-29, three days before the tests' SOURCE_DATE_EPOCH. */
const START = 1_766_966_400;

/**
 * Makes `root` a repository with a whole history in a few processes. A commit is
 * `{ parents?, tags?, annotated?, message?, time? }`, where parents are indexes and default to the one before.
 * The last commit is HEAD, on `branch`, and holds the files of `root`.
 */
export function importHistory(root, commits, branch = "main") {
  git(root, "init", "-q", "-b", branch);
  git(root, "add", "-A");
  const tree = git(root, "write-tree").trim();
  const stream = commits.flatMap((commit, index) => {
    const { tags = [], annotated = [], message = "", time = START + index * 60 } = commit;
    const parents = commit.parents ?? (index === 0 ? [] : [index - 1]);
    const who = `Test <test@example.org> ${time} +0000`;
    return [
      `reset refs/heads/${branch}\ncommit refs/heads/${branch}\nmark :${index + 1}`,
      `committer ${who}\ndata <<END\n${index}\n${message}\nEND`,
      ...parents.map((parent, order) => `${order === 0 ? "from" : "merge"} :${parent + 1}`),
      `M 040000 ${tree} ""\n`,
      ...tags.map((tag) => `reset refs/tags/${tag}\nfrom :${index + 1}\n`),
      ...annotated.map((tag) => `tag ${tag}\nfrom :${index + 1}\ntagger ${who}\ndata 0`),
    ];
  });
  const input = `${stream.join("\n")}\n`;
  execFileSync("git", ["fast-import", "--quiet"], { cwd: root, env: ENVIRONMENT, input });
  return root;
}

/** `count` commits in a row, without tags. */
export function plain(count) {
  return Array.from({ length: count }, () => ({}));
}

export function shallowClone(root, depth) {
  const clone = join(scratchDirectory(), "clone");
  git(root, "clone", "-q", `--depth=${depth}`, `file://${root}`, clone);
  return clone;
}

/** Unpacks what `git archive` makes of `root` into `target`. */
export function exportArchive(root, target = scratchDirectory()) {
  const input = execFileSync("git", ["archive", "HEAD"], { cwd: root, env: ENVIRONMENT });
  execFileSync("tar", ["-x", "-C", target], { input });
  return target;
}

export const ARCHIVAL_FILES = {
  ".gitattributes": ".git_archival.txt export-subst\n",
  ".git_archival.txt": [
    "node: $Format:%H$",
    "node-date: $Format:%cI$",
    "describe-name: $Format:%(describe:tags=true,match=*[0-9]*)$",
    "ref-names: $Format:%D$\n",
  ].join("\n"),
};

/** `+g` and HEAD's id, as the default local scheme writes it. */
export function node(root) {
  return `+g${git(root, "rev-parse", "HEAD").slice(0, 9)}`;
}
