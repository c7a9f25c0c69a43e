import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import test from "ava";
import { docExample } from "../support/docs.ts";
import { freshVenv } from "../support/packages.ts";
import {
  COMMAND,
  dynameta,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../support/project.ts";

const FILES = {
  "README.md": '# Démo\n\n"""\\n\n',
  "r.txt": "alpha >= 1",
  LICENSE: "terms",
  "demo/__init__.py": "",
};
const RICH = {
  dynamic: ["readme", "dependencies"],
  project: `description = "A demo"
    license = "mit"
    keywords = ["one", "two words"]
    authors = [{ name = "Tëst Ltd.", email = "t@example.org" }, { name = "Solo" }]
    classifiers = ["Typing :: Typed"]
    urls.Home = "https://example.org"
    scripts.demo = "demo:main"
    optional-dependencies = { a = ["beta"], b = ["gamma"], all = ["demo[a]", "delta"] }`,
  sources: 'readme = { file = "README.md" }\ndependencies = { file = "r.txt" }',
  files: FILES,
};
const root = makeProject(RICH);
const output = (...args) => dynameta(["metadata", ...args], { cwd: root }).stdout;

test("--format toml, fed back in, gives the same metadata", (t) => {
  const copy = writeFiles(scratchDirectory(), {
    "pyproject.toml": output("--format", "toml"),
    LICENSE: "",
  });
  t.regex(output(), /^Requires-Dist: alpha>=1$/m);
  t.is(output(copy), output());
});

test("--format json agrees with pip inspect, and archives with their project", async (t) => {
  const [sdist, wheel] = dynameta(["build"], { cwd: root }).stdout.trim().split("\n");
  const venv = await freshVenv();
  await venv.pip(["install", "--no-deps", wheel]);
  const { installed } = JSON.parse((await venv.pip(["inspect"])).stdout);
  const { metadata } = installed.find((each) => each.metadata.name === "demo");
  t.deepEqual(JSON.parse(output("--format", "json")), metadata);
  for (const archive of [sdist, wheel]) {
    t.is(output(archive), output());
    t.is(output(archive, "--field", "scripts"), output("--field", "scripts"));
  }
});

test("--field and --format requirements print bare values", (t) => {
  t.is(output("--field", "version"), "1.0\n");
  t.is(output("--field", "keywords"), "one\ntwo words\n");
  t.is(output("--field", "readme"), FILES["README.md"]);
  t.is(output("--field", "maintainers"), "");
  t.is(JSON.parse(output("--format", "project")).license, "MIT");
  t.is(output("--format", "requirements", "--extra", "ALL"), "alpha>=1\ndelta\nbeta\n");
  const { status, stderr } = dynameta([
    "metadata",
    root,
    "--format",
    "requirements",
    "--extra",
    "al",
  ]);
  t.is(status, 1);
  t.regex(stderr, /no extra `al`/);
});

test("with several paths, one failure does not stop the rest", (t) => {
  const broken = makeProject({ dynamic: ["version"] });
  const { status, stdout } = dynameta(["metadata", broken, root]);
  const [first, second] = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  t.is(status, 1);
  t.is(first.path, broken);
  t.regex(first.error, /pyproject\.toml:6: `version` is dynamic/);
  t.like(second, { path: root, metadata: { name: "demo", version: "1.0" } });
});

const WRONG_USAGE = [
  [[], /Usage/],
  [["metdata"], /did you mean `metadata`/],
  [["metadata", "--formt", "json"], /did you mean `--format`/],
  [["metadata", "--format"], /needs a value/],
  [["metadata", "--format", "xml"], /unknown format/],
  [["metadata", "--field", "verison"], /did you mean `version`/],
  [["metadata", "--extra", "a"], /needs `--format requirements`/],
  [["metadata", "-C", "novalue"], /KEY=VALUE/],
  [["check", "a", "b"], /unexpected argument `b`/],
];

test("wrong usage gives exit 2, and nothing on stdout", (t) => {
  for (const [args, pattern] of WRONG_USAGE) {
    const { status, stdout, stderr } = dynameta(args);
    t.deepEqual([status, stdout], [2, ""]);
    t.regex(stderr, pattern);
  }
});

test("--help lists every command, and --version the version", (t) => {
  const commands = dynameta(["--help"]).stdout.match(/(?<=^ {2})[a-z-]+(?= {2})/gm);
  const expected = [
    "new",
    "init",
    "metadata",
    "explain",
    "check",
    "build",
    "develop",
    "freeze",
    "generate-stubs",
    "generate-ci",
    "make-optional",
    "providers",
  ];
  t.deepEqual(commands, expected);
  t.regex(dynameta(["metadata", "--help"]).stdout, /-C, --config-setting KEY=VALUE/);
  t.regex(execFileSync(COMMAND, ["--version"], { encoding: "utf8" }), /^dynameta \d+\.\d+/);
});

test("a closed or full stdout ends the command without a stack trace", (t) => {
  const files = { "README.md": "text\n".repeat(100_000) };
  const large = makeProject({ project: 'readme = "README.md"', files });
  const shell = (script) =>
    spawnSync("bash", ["-o", "pipefail", "-c", script, process.execPath, COMMAND, large], {
      encoding: "utf8",
    });
  t.like(shell('"$0" "$1" metadata "$2" | head -c 8'), {
    status: 1,
    stdout: "Metadata",
    stderr: "",
  });
  const full = shell('"$0" "$1" metadata "$2" > /dev/full');
  t.is(full.status, 1);
  t.regex(full.stderr, /^error: cannot write to standard output/);
});

test("colour is for terminals alone, and yields to NO_COLOR", (t) => {
  const onTerminal = (NO_COLOR) =>
    execFileSync(
      "python3",
      [
        "-c",
        "import pty, sys; pty.spawn(sys.argv[1:])",
        process.execPath,
        COMMAND,
        "explain",
        root,
      ],
      {
        env: { ...process.env, TERM: "xterm", NO_COLOR },
        stdio: ["ignore", "pipe", "pipe"],
      },
    ).includes("\x1b[");
  t.true(onTerminal(""));
  t.false(onTerminal("1"));
  t.false(dynameta(["explain", root], { env: { NO_COLOR: "" } }).stdout.includes("\x1b["));
});

test("a folder with spaces and accents works under the C locale", (t) => {
  const odd = writeFiles(scratchDirectory("mön projet 日本"), {
    "pyproject.toml": output("--format", "toml"),
    LICENSE: "",
  });
  const env = { LC_ALL: "C", LANG: "C" };
  t.is(dynameta(["metadata", join(odd, "pyproject.toml")], { env }).stdout, output());
});

test("the session in docs/reference/export.md", (t) => {
  const { session, ...files } = docExample("export.md", "export");
  const cwd = writeFiles(scratchDirectory(), files);
  for (const step of session.split("$ dynameta ").slice(1)) {
    const [command, ...expected] = step.split("\n");
    t.is(dynameta(command.split(" "), { cwd }).stdout, expected.join("\n"));
  }
});

test("the example in docs/reference/sources.md", (t) => {
  const cwd = writeFiles(scratchDirectory(), {
    ...docExample("sources.md", "sources"),
    "README.md": "text",
    "requirements.txt": "alpha",
    "requirements.dev.txt": "beta",
    "requirements.test.txt": "gamma",
  });
  t.like(JSON.parse(dynameta(["metadata", "--format", "project"], { cwd }).stdout), {
    version: "0.1",
    dependencies: ["attrs", "alpha"],
    "optional-dependencies": { dev: ["beta", "gamma"] },
  });
});
