import {
  anotherPython,
  compiledCrates,
  frontendEnvironment,
  succeed,
} from "../support/packages.ts";
import { scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { SHARED_ENVIRONMENT, targetDirectory } from "./contenders.ts";
import { measure } from "./measure.ts";
import { pyo3Project } from "./projects.ts";

function cratesCompiledBy({ argv: [program, ...args], cwd, env }) {
  return compiledCrates(succeed(program, args, { cwd, env }).output).length;
}

/** Each isolated environment has a new path, which must not look like a new interpreter to PyO3. */
export function isolatedRebuilds(runs) {
  const cwd = pyo3Project("dynameta");
  const env = {
    ...SHARED_ENVIRONMENT,
    ...frontendEnvironment(),
    CARGO_TARGET_DIR: targetDirectory("dynameta"),
  };
  const output = scratchDirectory("output");
  const command = (name, ...argv) => ({ name, argv: [...argv, "--wheel", "-o", output], cwd, env });
  const frontends = [
    command("python -m build", tool("python"), "-m", "build"),
    command("uv build", tool("uv"), "build"),
  ];
  const targets = frontends.map((frontend) => {
    cratesCompiledBy(frontend);
    const what = `crates compiled by a second ${frontend.name}`;
    return { what, value: cratesCompiledBy(frontend), limit: 0 };
  });
  const timings = measure(frontends, runs);
  const other = command("another Python", tool("uv"), "build", "--python", anotherPython());
  const rebuilt = {
    what: "crates compiled for another interpreter",
    value: cratesCompiledBy(other),
    atLeast: 1,
  };
  return { timings, targets: [...targets, rebuilt] };
}
