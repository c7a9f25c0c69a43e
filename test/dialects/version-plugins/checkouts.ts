import { appendFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { faultsOf } from "../../../core/diagnostics/collect.ts";
import { importHistory } from "../../providers/git/histories.ts";
import { ENVIRONMENT, git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";

/** `ROUNDS=20` tries twenty times as many histories. */
const ROUNDS = Number(process.env.ROUNDS ?? 1);

const rarely = (arbitrary) => fc.option(arbitrary, { freq: 2, nil: undefined });

function histories(tags, messages) {
  const commit = fc.record({
    parent: fc.nat(1),
    merged: rarely(fc.nat(3)),
    names: fc.oneof(fc.constant([]), fc.subarray(tags, { maxLength: 2 })),
    isAnnotated: fc.boolean(),
    message: fc.constantFrom("", ...messages),
  });
  return fc.array(commit, { minLength: 1, maxLength: 7, size: "max" }).map((commits) => {
    const used = new Set();
    return commits.map(({ parent, merged, names, isAnnotated, message }, index) => {
      const earlier = [parent, merged].filter((back) => back !== undefined);
      const parents = [...new Set(earlier.map((back) => Math.max(index - 1 - back, 0)))];
      const fresh = names.filter((name) => !used.has(name) && used.add(name));
      return {
        parents: index ? parents : [],
        [isAnnotated ? "annotated" : "tags"]: fresh,
        message,
      };
    });
  });
}

const STATES = {
  clean() {},
  changed: (root) => appendFileSync(join(root, "a"), "more"),
  untracked: (root) => writeFiles(root, { b: "" }),
  detached: (root) => git(root, "checkout", "-q", "--detach"),
};

/** Each project, given as its files, in `count` seeded histories with merges and tags. */
export function checkouts(projects, { tags, messages = [], count = 3 }) {
  const situation = fc.record({
    commits: histories(tags, messages),
    branch: fc.constantFrom("master", "fix/a-b"),
    state: fc.constantFrom("clean", ...Object.keys(STATES)),
  });
  return projects.flatMap((files, seed) =>
    fc.sample(situation, { seed, numRuns: count * ROUNDS, unbiased: true }).map((drawn) => {
      const root = writeFiles(scratchDirectory(), { a: "", ...files });
      STATES[drawn.state](importHistory(root, drawn.commits, drawn.branch));
      return { root, label: JSON.stringify({ seed, ...drawn }) };
    }),
  );
}

/** `code` defines `version()`, which asks the real tool in the current directory. */
export async function compareVersions(t, cases, code) {
  const real = python(
    `import io, logging, os, warnings
from packaging.version import Version
os.environ.update(data["environment"])
logging.disable()
sys.stderr = io.StringIO()
warnings.simplefilter("ignore")
${code}
def attempt(root):
    os.chdir(root)
    try:
        return str(Version(str(version())))
    except Exception:
        return "an error"
return [attempt(root) for root in data["roots"]]`,
    { roots: cases.map(({ root }) => root), environment: ENVIRONMENT },
  );
  for (const [index, { root, label }] of cases.entries()) {
    const ours = await resolveDemo(root).then(
      ({ project }) => project.version,
      (error) => faultsOf(error) && "an error",
    );
    t.is(ours, real[index], label);
  }
  // Agreeing on errors alone would prove nothing.
  t.true(new Set(real).size > cases.length / (3 * ROUNDS), real.join(" "));
}

export function pyproject(backend, requires, rest, dynamic = ["version"]) {
  const system = `[build-system]\nrequires = ${JSON.stringify(requires)}\nbuild-backend = "${backend}"`;
  const project = dynamic && `[project]\nname = "demo"\ndynamic = ${JSON.stringify(dynamic)}`;
  return { "pyproject.toml": [system, project, rest].filter(Boolean).join("\n") };
}

export function setuptoolsProject(plugin, rest, dynamic = ["version"]) {
  return pyproject("setuptools.build_meta", ["setuptools", plugin], rest, dynamic);
}

/** A project whose one commit has the tag. */
export function tagged(files, tag = "v1.2") {
  return importHistory(writeFiles(scratchDirectory(), files), [{ tags: [tag] }]);
}

export function withoutGit(files) {
  return writeFiles(scratchDirectory(), files);
}
