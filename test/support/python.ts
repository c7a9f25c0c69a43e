import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { REPOSITORY } from "./project.ts";

/** A program from the environment that `test/requirements.txt` describes. */
export function tool(name) {
  return join(REPOSITORY, ".cache/tools/bin", name);
}

/** Runs a Python function body on `data`, and returns what it returns. Both travel as JSON. */
export function python(body, data = null) {
  const indented = body.replaceAll("\n", "\n    ");
  const script = `import json, sys\ndef main(data):\n    ${indented}\njson.dump(main(json.load(sys.stdin)), sys.stdout)`;
  const output = execFileSync(tool("python"), ["-X", "utf8", "-c", script], {
    input: JSON.stringify(data),
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(output);
}
