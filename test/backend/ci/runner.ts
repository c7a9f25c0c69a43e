/**
 * Plays a job of a generated workflow on this machine. Its `run` steps are run as they are. The
 * actions are imitated, and stand-ins that log their arguments take the place of rustup and docker.
 */

import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { SHARED_CARGO } from "../../support/cargo.ts";
import { freshVenv, succeed } from "../../support/packages.ts";
import { git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";

const LOG = 'printf "%s\\n" "$(basename "$0")" "$@" >> "$RUNNER_TEMP/log"';

const STAND_INS = {
  rustup: LOG,
  // Like the real one, it hands on only the variables that `-e` names.
  docker: `${LOG}
while [ "$1" != -- ]; do
  if [ "$1" = -e ]; then passed+=("$2=\${!2}"); fi
  shift
done
shift 2
unset $JOB_VARIABLES
exec env "\${passed[@]}" "$@"`,
  uv: `if [ "$1" = publish ]; then ${LOG}; else exec "${tool("uv")}" "$@"; fi`,
};

/** The version of the Python that the tests run on, such as `3.11`. */
export const PYTHON = python('return "%d.%d" % sys.version_info[:2]');

export class Runner {
  /** `ref` is what was pushed, such as `refs/tags/v1.0`. */
  constructor(workflow, { repository, ref = "refs/heads/main", vars = {} }) {
    Object.assign(this, { workflow, repository, ref, vars, artifacts: new Map() });
    this.bin = scratchDirectory("bin");
    for (const [name, script] of Object.entries(STAND_INS)) {
      writeFiles(this.bin, { [name]: `#!/usr/bin/env bash\n${script}\n` });
      chmodSync(join(this.bin, name), 0o755);
    }
  }

  /** Returns the job's directory, and the stand-ins' log, an argument a line. */
  run(name, matrix = {}) {
    const job = this.workflow.jobs[name];
    const [cwd, temp] = [scratchDirectory("work"), scratchDirectory("temp")];
    const contexts = { vars: this.vars, runner: { temp } };
    const fill = (table = {}) =>
      Object.fromEntries(Object.entries(table).map(([key, text]) => [key, filled(text, contexts)]));
    contexts.matrix = fill(matrix);
    const variables = fill({ ...this.workflow.env, ...job.env });
    const env = {
      ...SHARED_CARGO,
      ...variables,
      JOB_VARIABLES: Object.keys(variables).join(" "),
      PATH: [this.bin, process.env.PATH].join(delimiter),
      RUNNER_TEMP: temp,
      PIP_NO_INDEX: "1",
      PIP_NO_COMPILE: "1",
      UV_OFFLINE: "1",
      UV_NO_CACHE: "1",
    };
    const steps = this.#holds(job.if, matrix) ? job.steps : [];
    for (const step of steps.filter((each) => this.#holds(each.if, matrix))) {
      const options = { cwd, env: { ...env, ...fill(step.env) } };
      if (step.run) succeed("bash", ["-eo", "pipefail", "-c", step.run], options);
      else this.#imitate(step.uses.split(/[/@]/)[1], fill(step.with), cwd, env);
    }
    const log = join(temp, "log");
    return { cwd, log: existsSync(log) ? readFileSync(log, "utf8") : "" };
  }

  #holds(condition, matrix) {
    if (condition === undefined) return true;
    if (condition.includes("matrix.image")) return condition.includes("!") === !matrix.image;
    if (condition.includes("refs/tags/")) return this.ref.startsWith("refs/tags/");
    throw new Error(`unknown condition ${condition}`);
  }

  #imitate(action, inputs, cwd, env) {
    const path = resolve(cwd, inputs.path ?? ".");
    if (action === "checkout") {
      const depth = inputs["fetch-depth"] === "0" ? [] : ["--depth=1", "--no-tags"];
      git(cwd, "clone", "-q", ...depth, `file://${this.repository}`, path);
    } else if (action === "upload-artifact") {
      this.artifacts.set(inputs.name, path);
    } else if (action === "download-artifact") {
      const wanted = new RegExp(`^${inputs.name ?? inputs.pattern.replace("*", ".*")}$`);
      for (const [name, source] of this.artifacts) {
        if (wanted.test(name)) cpSync(source, path, { recursive: true });
      }
    } else if (action === "setup-python") {
      env.PATH = [pythonWithPip(), env.PATH].join(delimiter);
    }
  }
}

function filled(text, contexts) {
  return String(text ?? "").replace(
    /\$\{\{ (?:'([^']*)'|(\w+)\.([\w-]+)) \}\}/g,
    (_, literal, context, key) => literal ?? contexts[context]?.[key] ?? "",
  );
}

/** Its `bin` folder. The pip is the test tools', which spares installing one. */
function pythonWithPip() {
  const venv = freshVenv();
  const site = `lib/python${PYTHON}/site-packages`;
  mkdirSync(join(venv.root, site), { recursive: true });
  symlinkSync(join(dirname(tool("pip")), "..", site, "pip"), join(venv.root, site, "pip"));
  return venv.bin;
}

/** The workflow's row for this machine, outside its container and with the tests' Python alone. */
export function localRow(workflow, changes = {}) {
  const [, host] = /^host: (.+)$/m.exec(succeed("rustc", ["-vV"]).stdout);
  const row = workflow.jobs.wheels.strategy.matrix.include.find(({ name }) => name === host);
  return { ...row, image: undefined, extra: undefined, pythons: tool("python"), ...changes };
}

/** Throws unless both outside judges accept these workflow files. */
export function judge(files) {
  succeed(tool("zizmor"), ["--offline", "--strict-collection", "--no-config", ...files]);
  succeed(tool("check-jsonschema"), ["--builtin-schema", "vendor.github-workflows", ...files]);
}
