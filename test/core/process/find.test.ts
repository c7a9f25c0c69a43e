import { chmodSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { findProgram } from "../../../core/process/find.ts";
import { captureProgram, runProgram } from "../../../core/process/run.ts";
import { MissingProgramError, runProgramSync } from "../../../core/process/start.ts";
import { batchArguments } from "../../../core/process/windows.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { pretendWindows, systemError } from "../../support/windows.ts";

/** A folder of programs that print their own name, and their arguments a line each. */
function programs(...names) {
  const folder = scratchDirectory();
  for (const name of names) {
    writeFiles(folder, { [name]: `#!/bin/sh\nprintf '%s\\n' '${name}' "$@"\n` });
    chmodSync(join(folder, name), 0o755);
  }
  return folder;
}

test.serial("a bare name never runs a program of the project's", async (t) => {
  const cwd = programs("git", "bin/git");
  for (const PATH of [".", "", "bin", ":/absent"]) {
    const env = { PATH };
    const missing = { instanceOf: MissingProgramError };
    await t.throwsAsync(runProgram("git", [], { cwd, env }), missing);
    await t.throwsAsync(captureProgram("git", [], { cwd, environment: env }), missing);
    t.throws(() => runProgramSync("git", [], { cwd, env }), missing);
  }
  const env = { PATH: `.:bin:${process.env.PATH}` };
  t.regex((await runProgram("git", ["--version"], { cwd, env })).stdout, /^git version/);
  t.is((await runProgram("bin/git", [], { cwd, env })).stdout, "bin/git\n");
});

test.serial("on Windows a name takes the suffixes that can be run, in PATHEXT's order", (t) => {
  const folder = programs("a", "a.js", "a.cmd", "b.exe", "b.bat", "python3.13.exe", "c");
  pretendWindows(t);
  const environment = { Path: `"${folder}"`, PathExt: ".JS;.EXE;.BAT;.CMD" };
  const find = (name) =>
    findProgram(name, { directory: "/", environment })?.slice(folder.length + 1);
  t.deepEqual(["a", "b", "b.bat", "python3.13", "c"].map(find), [
    "a.cmd",
    "b.exe",
    "b.bat",
    "python3.13.exe",
    undefined,
  ]);
});

test.serial("the Store's alias is found, although `stat` refuses it", (t) => {
  const folder = programs("python.exe");
  pretendWindows(t, {
    statSync() {
      throw systemError("EACCES");
    },
  });
  const place = { directory: "/", environment: { PATH: folder } };
  t.is(findProgram("python", place), join(folder, "python.exe"));
  t.is(findProgram("git", place), undefined);
});

test.serial("a batch file runs through Windows' own cmd.exe", async (t) => {
  const folder = programs("myver.cmd", "root\\System32\\cmd.exe");
  pretendWindows(t);
  process.env.SystemRoot = join(folder, "root");
  t.teardown(() => delete process.env.SystemRoot);
  const { stdout } = await runProgram("myver", ["a b"], { env: { PATH: folder } });
  t.is(
    stdout,
    `root\\System32\\cmd.exe\n/d\n/e:on\n/v:off\n/s\n/c\n""${folder}/myver.cmd" "a b""\n`,
  );
  await t.throwsAsync(runProgram("./gone.cmd", []), { instanceOf: MissingProgramError });
});

test.serial("no argument of a batch file becomes a command or a variable", (t) => {
  const line = (...args) =>
    batchArguments("C:\\x.bat", args).at(-1).slice('""C:\\x.bat" '.length, -1);
  t.is(line("-3.13", "C:\\a\\", ""), '-3.13 C:\\a\\ ""');
  t.is(line("a&b", 'x" & calc "', "a b\\", "k=v"), '"a&b" "x"" & calc """ "a b\\\\" "k=v"');
  t.is(line("%PATH%"), '"%%cd:~,%PATH%%cd:~,%"');
  t.throws(() => line("a\nb"), { message: /cannot pass a line break/ });
});
