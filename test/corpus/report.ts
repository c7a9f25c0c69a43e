/** Prints one project's verdict, and the details below it. */
export function printVerdict({ name, version }, verdict, details = []) {
  console.log(`${name} ${version}`.padEnd(32) + verdict);
  for (const detail of details) console.log(detail.replace(/^/gm, "    "));
}

/** Runs `check`, which returns details or throws, on each project. True if none threw. */
export function checkEach(projects, check) {
  let passed = 0;
  for (const project of projects) {
    try {
      printVerdict(project, "ok", check(project));
      passed += 1;
    } catch (error) {
      printVerdict(project, "FAILED", [error.message]);
    }
  }
  console.log(`\n${passed} of ${projects.length} pass.`);
  return passed === projects.length;
}
