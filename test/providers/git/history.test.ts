import test from "ava";
import fc from "fast-check";
import { History } from "../../../providers/git/history.ts";

/** Commit 0 is HEAD, and parents have higher numbers. */
const graphs = fc.array(
  fc.uniqueArray(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 2 }),
  {
    minLength: 1,
    maxLength: 14,
  },
);

function ancestry(parents, start) {
  const reached = new Set([start]);
  for (const id of reached) for (const parent of parents[id]) reached.add(parent);
  return reached;
}

test("a distance from a part of a history is the whole history's, or is withheld", (t) => {
  const outcomes = { given: 0, withheld: 0 };
  const property = fc.property(graphs, fc.array(fc.nat(13), { maxLength: 4 }), (steps, cuts) => {
    const parents = steps.map((each, id) =>
      each.map((step) => id + step).filter((p) => p < steps.length),
    );
    const visible = parents.map((each, id) => (cuts.includes(id) ? [] : each));
    const commits = [...ancestry(visible, 0)].map((id) => ({
      id: String(id),
      parents: visible[id].map(String),
      tags: [],
      date: new Date(0),
    }));
    const history = new History(commits, new Set(cuts.map(String)));
    for (const commit of commits) {
      const distance = history.distanceFrom(commit);
      const truth = ancestry(parents, 0).size - ancestry(parents, Number(commit.id)).size;
      if (distance !== truth && (distance !== undefined || history.isComplete)) return false;
      if (!history.isComplete) outcomes[distance === undefined ? "withheld" : "given"]++;
    }
    return true;
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  t.true(outcomes.given > 1000 && outcomes.withheld > 1000, JSON.stringify(outcomes));
});
