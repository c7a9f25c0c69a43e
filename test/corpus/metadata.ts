import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { faultsOf } from "../../core/diagnostics/collect.ts";
import { compareMetadata } from "../support/metadata.ts";
import { rendered, resolveDemo } from "../support/resolve.ts";
import { printVerdict } from "./report.ts";
import { checkout, download, unpacked } from "./sdists.ts";

const REQUIRED_SHARE = 0.9;
const NEEDS_RUNNING = /without running/;

/** Resolves each project, and compares the result with the PKG-INFO that it published. */
export async function checkMetadata(projects) {
  download(projects);
  const outcomes = [];
  for (const project of projects) outcomes.push({ project, ...(await resolveCheckout(project)) });
  const resolved = outcomes.filter(({ ours }) => ours !== undefined);
  const pairs = resolved.map(({ project, ours }) => ({
    published: readFileSync(join(unpacked(project), "PKG-INFO"), "utf8"),
    ours,
  }));
  for (const [index, differences] of compareMetadata(pairs).entries()) {
    resolved[index].differences = differences;
  }

  const verdicts = outcomes.map(report);
  const count = (verdict) => verdicts.filter((each) => each === verdict).length;
  console.log("\nSpellings that differ:");
  for (const [spelling, names] of spellingsOf(resolved)) {
    console.log(`  ${spelling}: ${names.join(", ")}`);
  }
  console.log(
    `\n${resolved.length} of ${projects.length} resolve: ${count("same")} the same, ` +
      `${count("differs")} with a known difference, ${count("WRONG")} wrong. ` +
      `${count("needs running")} need running, ${count("FAILED")} fail otherwise.`,
  );
  return (
    count("WRONG") + count("FAILED") === 0 && resolved.length >= REQUIRED_SHARE * projects.length
  );
}

async function resolveCheckout(project) {
  const root = checkout(project);
  try {
    return { ours: (await resolveDemo(root, { noExec: true })).metadata };
  } catch (error) {
    return { errors: faultsOf(error) };
  } finally {
    rmSync(root, { recursive: true });
  }
}

/** Prints one project's outcome, and returns its verdict. */
function report({ project, errors, differences }) {
  const [verdict, details] = errors ? judgeErrors(errors) : judgeDifferences(project, differences);
  printVerdict(project, verdict, details);
  return verdict;
}

function judgeErrors(errors) {
  const explains = ({ message, notes, help }) =>
    NEEDS_RUNNING.test([message, ...notes].join()) && help !== undefined;
  if (!errors.every(explains)) return ["FAILED", [rendered(errors)]];
  return ["needs running", errors.map(({ message }) => message)];
}

function judgeDifferences({ differs = {} }, differences) {
  const real = differences.filter(({ spelling }) => !spelling);
  const wrong = real
    .filter(({ field }) => !Object.hasOwn(differs, field))
    .map(({ field, published, ours }) => `${field}\n  published: ${published}\n  ours: ${ours}`);
  const stale = Object.keys(differs)
    .filter((known) => !real.some(({ field }) => field === known))
    .map((field) => `${field} no longer differs: take it out of metadata.toml`);
  if (wrong.length + stale.length > 0) return ["WRONG", [...wrong, ...stale]];
  const reasons = real.map(({ field }) => `${field}: ${differs[field]}`);
  return [real.length > 0 ? "differs" : "same", reasons];
}

function spellingsOf(resolved) {
  const names = new Map();
  for (const { project, differences } of resolved) {
    for (const spelling of new Set(differences.map((each) => each.spelling).filter(Boolean))) {
      names.set(spelling, [...(names.get(spelling) ?? []), project.name]);
    }
  }
  return names;
}
