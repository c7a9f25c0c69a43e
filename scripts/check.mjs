// Style on all code, tests included; types on the source alone.

import { join } from "node:path";
import { ROOT, run, TOOLS } from "./run.mjs";

run(join(ROOT, "node_modules/.bin/biome"), ["check", "--error-on-warnings"]);
run(join(ROOT, "node_modules/.bin/tsc"), []);
run(join(TOOLS, "bin/ruff"), ["check"]);
run(join(TOOLS, "bin/ruff"), ["format", "--check"]);
run(join(TOOLS, "bin/mypy"), []);
