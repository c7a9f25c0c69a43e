import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { compiledCrates } from "../support/packages.ts";
import { tool } from "../support/python.ts";

function quantile(values, fraction) {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

/** Runs each `{ name, argv, cwd, env, output? }` in turn, `runs` times. `output` starts empty. */
export function sample(commands, runs) {
  const printed = execFileSync(tool("python"), [join(import.meta.dirname, "measure.py")], {
    input: JSON.stringify({ commands, runs }),
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(printed);
}

/** Each command's figures, where a run that compiled anything would make a ratio false. */
export function measure(commands, runs) {
  return sample(commands, runs).map((samples, index) => {
    const timing = summarize(commands[index].name, samples);
    const [crate] = timing.crates;
    if (crate === undefined) return timing;
    throw new Error(
      `${timing.name} compiled ${crate} in a timed run: is another benchmark running?`,
    );
  });
}

/** `crates` are those that any of the runs compiled. */
export function summarize(name, samples) {
  const times = samples.map((each) => each.milliseconds);
  const cpuTimes = samples.map((each) => each.cpuMilliseconds);
  return {
    name,
    median: quantile(times, 0.5),
    quartiles: [quantile(times, 0.25), quantile(times, 0.75)],
    cpu: quantile(cpuTimes, 0.5),
    megabytes: Math.max(...samples.map((each) => each.peakBytes)) / 1e6,
    crates: [...new Set(samples.flatMap(({ output }) => compiledCrates(output)))],
  };
}
