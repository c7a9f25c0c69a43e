import { cpSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { docExample } from "../../support/docs.ts";
import { attempt, frontendEnvironment, succeed, wheelDirectory } from "../../support/packages.ts";
import { dynameta, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";

test("the constraint in the docs rules out a newer package of our name", (t) => {
  const other = writeFiles(scratchDirectory(), {
    "pyproject.toml": '[project]\nname = "dynameta"\nversion = "99"\n',
    "dynameta/__init__.py": 'raise SystemExit("this is another dynameta")\n',
  });
  t.is(dynameta(["build", "--wheel"], { cwd: other }).status, 0);
  const HOME = scratchDirectory("home");
  cpSync(wheelDirectory(), join(HOME, "wheels"), { recursive: true });
  const PATH = `${dirname(tool("pip"))}:${dirname(process.execPath)}:/usr/bin:/bin`;
  const env = { ...frontendEnvironment(join(other, "dist")), HOME, PATH };
  const project = () => makeProject({ files: { "demo/__init__.py": "" } });
  t.regex(attempt("uv", ["build"], { cwd: project(), env }).output, /this is another dynameta/);

  const scripts = docExample("install.md", "constraint");
  succeed("sh", ["-c", scripts["write.sh"]], { env });
  for (const line of scripts["use.sh"].trim().split("\n")) {
    const cwd = project();
    // One archive is enough, and halves the time.
    succeed("sh", ["-c", line.startsWith("pip") ? line : `${line} --wheel`], { cwd, env });
    const files = readdirSync(cwd, { recursive: true });
    t.true(
      files.some((name) => name.endsWith("demo-1.0-py3-none-any.whl")),
      line,
    );
  }
});
