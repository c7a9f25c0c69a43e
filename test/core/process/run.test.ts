import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { withTemporaryDirectory } from "../../../backend/cleanup.ts";
import { runProgram } from "../../../core/process/run.ts";
import { Interrupted } from "../../../core/process/signals.ts";
import { MissingProgramError } from "../../../core/process/start.ts";
import { isRunning } from "../../support/processes.ts";
import { REPOSITORY, scratchDirectory, writeFiles } from "../../support/project.ts";

const shell = (script, options = {}) => runProgram("sh", ["-c", script], options);

test("output is captured, stdin is closed, and a failure is a result", async (t) => {
  const cwd = scratchDirectory();
  const result = await shell('cat; pwd; echo "$WORD" >&2; exit 3', {
    cwd,
    env: { ...process.env, WORD: "é" },
  });
  t.deepEqual(result, { status: 3, stdout: `${cwd}\n`, stderr: "é\n" });
});

test("lines arrive whole, however they are written", async (t) => {
  const lines = [];
  await shell("printf 'a\\r\\n\\303'; sleep 0.05; printf '\\251\\nlast'", {
    onLine: (line) => lines.push(line),
  });
  t.deepEqual(lines, ["a", "é", "last"]);
});

test("a program that is missing, or is no program, is a clear error", async (t) => {
  const missing = await t.throwsAsync(runProgram("no-such-program", [], { help: "get it" }), {
    instanceOf: MissingProgramError,
  });
  t.is(missing.help, "get it");
  const text = join(writeFiles(scratchDirectory(), { text: "" }), "text");
  await t.throwsAsync(runProgram(text, []), { name: "DynametaError", message: /cannot run/ });
});

test("a killed program is a failure, and takes its children with it", async (t) => {
  const cwd = scratchDirectory();
  const error = await t.throwsAsync(shell("sleep 600 & echo $! > pid; kill -KILL $$", { cwd }), {
    message: "`sh` was killed by SIGKILL",
  });
  t.false(error instanceof Interrupted);
  t.false(isRunning(readFileSync(join(cwd, "pid"), "utf8")));
});

test("a program that Ctrl-C ended is an interruption", async (t) => {
  await t.throwsAsync(shell("kill -INT $$"), { instanceOf: Interrupted });
});

test("a fault in `onLine` stops the program", async (t) => {
  const onLine = (pid) => {
    throw new Error(pid);
  };
  const error = await t.throwsAsync(shell("echo $$; sleep 600", { onLine }));
  t.false(isRunning(error.message));
});

test.serial(
  "handlers and temporary directories last only as long as they are needed",
  async (t) => {
    const counts = () =>
      ["SIGINT", "SIGTERM", "SIGHUP", "exit"].map((name) => process.listenerCount(name));
    const before = counts();
    const failing = withTemporaryDirectory(async (directory) => {
      await shell("true");
      t.deepEqual(
        counts(),
        before.map((count) => count + 1),
      );
      throw new Error(directory);
    });
    t.false(existsSync((await t.throwsAsync(failing)).message));
    t.deepEqual(counts(), before);
  },
);

function host(body) {
  const script = `import { withTemporaryDirectory } from "./backend/cleanup.ts";\n${body}`;
  const args = ["--import=tsx", "--input-type=module", "-e", script];
  return spawnSync(process.execPath, args, { cwd: REPOSITORY, encoding: "utf8" });
}

test("a signal that comes in the last synchronous step is not lost", (t) => {
  const { signal, stdout } = host(`
    await withTemporaryDirectory(async () => { process.kill(process.pid, "SIGTERM"); });
    console.log("went on");`);
  t.deepEqual([signal, stdout], ["SIGTERM", ""]);
});

test("a host with a handler of its own lives on, and is told", (t) => {
  const { status, stdout } = host(`
    process.once("SIGINT", () => console.log("host"));
    await withTemporaryDirectory(async () => { process.kill(process.pid, "SIGINT"); })
      .catch((error) => console.log(error.message));`);
  t.deepEqual([status, stdout], [0, "host\ninterrupted by SIGINT\n"]);
});

test("such a host is told the same while a provider's program runs", (t) => {
  const { status, stdout } = host(`
    import { captureProgram } from "./core/process/run.ts";
    process.once("SIGTERM", () => {});
    await captureProgram("sh", ["-c", "kill $PPID; sleep 600"], { environment: process.env })
      .catch((error) => console.log(error.message));`);
  t.deepEqual([status, stdout], [0, "interrupted by SIGTERM\n"]);
});

test("a host that exits leaves no temporary directory", (t) => {
  const { stdout } = host(
    "await withTemporaryDirectory(async (path) => { console.log(path); process.exit(); });",
  );
  t.regex(stdout, /dynameta-/);
  t.false(existsSync(stdout.trim()));
});
