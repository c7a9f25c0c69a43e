// npm run bench -- [ROW...] [--runs N]

import { availableParallelism, cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { succeed } from "../support/packages.ts";
import { tool } from "../support/python.ts";
import { installedVersions } from "./contenders.ts";
import { ROWS } from "./rows.ts";

function describeMachine() {
  const version = (program) => succeed(program, ["--version"]).stdout.trim();
  const load = loadavg()[0].toFixed(1);
  return [
    `${cpus()[0].model}, ${availableParallelism()} cores, ${process.platform}, load ${load}`,
    `Node ${process.version}, ${version(tool("python"))}, ${version("cargo")}, ${version("git")}`,
    "Each command runs once before it is timed, which also fills dynameta's code cache.",
    "NODE_EXTRA_CA_CERTS is unset for every tool. Memory is that of the largest process.",
  ].join("\n");
}

function timingLine({ name, median, quartiles, cpu, megabytes }) {
  const spread = `(quartiles ${quartiles.map((value) => value.toFixed(1)).join(" to ")})`;
  const cells = [
    name.padEnd(20),
    `${median.toFixed(1)} ms`.padStart(11),
    spread.padEnd(29),
    `${cpu.toFixed(1)} ms CPU`.padStart(14),
    `${megabytes.toFixed(0)} MB`.padStart(7),
  ];
  return cells.join(" ");
}

function isMissed({ value, limit = Infinity, atLeast = 0 }) {
  return value > limit || value < atLeast;
}

function targetLine(target) {
  const { what, value, limit, atLeast } = target;
  const figure = `${what}: ${Number(value.toFixed(3))}`;
  if (limit === undefined && atLeast === undefined) return figure;
  const bound = limit === undefined ? `at least ${atLeast}` : `at most ${limit}`;
  return `${figure} (${bound}: ${isMissed(target) ? "MISSED" : "met"})`;
}

const { values, positionals } = parseArgs({
  options: { runs: { type: "string" } },
  allowPositionals: true,
});
const runs = values.runs === undefined ? undefined : Number(values.runs);
if (positionals.some((name) => !Object.hasOwn(ROWS, name)) || (values.runs && !(runs >= 1))) {
  console.error(
    `usage: npm run bench -- [ROW...] [--runs N]\nrows: ${Object.keys(ROWS).join(" ")}`,
  );
  process.exit(2);
}

console.log(describeMachine());
const missed = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(ROWS)) {
  console.log(`\n${name}: ${ROWS[name].title}`);
  const { timings, targets } = ROWS[name].run(runs);
  for (const line of [...timings.map(timingLine), ...targets.map(targetLine)]) {
    console.log(`  ${line}`);
  }
  if (targets.some(isMissed)) missed.push(name);
}
console.log(`\nOther tools: ${installedVersions().join(", ") || "none"}`);
console.log(`Rows that miss a target: ${missed.join(", ") || "none"}`);
