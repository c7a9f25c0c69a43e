/**
 * `npm run platforms [-- PART...]`: builds for other platforms, and runs there what can be run.
 * Without names it runs every part, side by side.
 */

import { checkCrossBuilds } from "./cross.ts";
import { installSystemPackages, setUpArmPython } from "./setup/debian.ts";
import { setUpCrossTools, setUpVenv } from "./setup/rust.ts";
import { setUpWindows } from "./setup/windows.ts";
import { tally } from "./support.ts";
import { checkWindows } from "./windows.ts";
import { checkWindowsMetadata } from "./windows-metadata.ts";

const PARTS = ["cross", "windows", "windows-metadata"];

const words = process.argv.slice(2);
const unknown = words.filter((word) => !PARTS.includes(word));
if (unknown.length > 0) {
  console.error(`${unknown.join(", ")}: the parts are ${PARTS.join(", ")}`);
  process.exit(2);
}
const wants = (part) => words.length === 0 || words.includes(part);

await installSystemPackages();
await setUpVenv();
const cross = wants("cross") && { env: await setUpCrossTools(), armPython: await setUpArmPython() };
await setUpWindows();

await Promise.all([
  cross && checkCrossBuilds(cross),
  wants("windows") && checkWindows(),
  wants("windows-metadata") && checkWindowsMetadata(),
]);
console.log(`\n${tally.passed} of ${tally.passed + tally.failed} pass.`);
process.exitCode = tally.failed === 0 ? 0 : 1;
