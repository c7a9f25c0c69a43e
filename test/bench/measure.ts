import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { tool } from "../support/python.ts";

function quantile(values, fraction) {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

/** Runs each `{ name, argv, cwd, env, output? }` in turn, `runs` times. `output` starts empty. */
export function measure(commands, runs) {
  const printed = execFileSync(tool("python"), [join(import.meta.dirname, "measure.py")], {
    input: JSON.stringify({ commands, runs }),
    encoding: "utf8",
  });
  return JSON.parse(printed).map((samples, index) => {
    const times = samples.map((sample) => sample.milliseconds);
    const cpuTimes = samples.map((sample) => sample.cpuMilliseconds);
    return {
      name: commands[index].name,
      median: quantile(times, 0.5),
      quartiles: [quantile(times, 0.25), quantile(times, 0.75)],
      cpu: quantile(cpuTimes, 0.5),
      megabytes: Math.max(...samples.map((sample) => sample.peakBytes)) / 1e6,
    };
  });
}
