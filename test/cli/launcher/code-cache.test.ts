import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  statSync,
  truncateSync,
  utimesSync,
} from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { succeed } from "../../support/packages.ts";
import { COMMAND, scratchDirectory, writeFiles } from "../../support/project.ts";

/** The real launcher, beside a command that prints one word. */
function installation() {
  const root = scratchDirectory();
  const home = scratchDirectory("cache");
  cpSync(dirname(COMMAND), join(root, "bin"), { recursive: true });
  const directory = join(home, "dynameta");
  return {
    directory,
    files: () => readdirSync(directory).map((name) => join(directory, name)),
    run(word, env = {}) {
      const main = `async () => { console.log("${word}"); return 0; }`;
      writeFiles(root, {
        "chunks/main.js": `(function (module) { module.exports.main = ${main}; })`,
      });
      const options = { env: { XDG_CACHE_HOME: home, NODE_DISABLE_COMPILE_CACHE: "", ...env } };
      return succeed(process.execPath, [join(root, "bin/dynameta.cjs")], options).output.trim();
    },
  };
}

test("the first run writes the cache, and V8 accepts it on the second", (t) => {
  const { run, files, directory } = installation();
  t.is(run("one"), "one");
  const [file] = files();
  const { ino } = statSync(file);
  t.is(run("one"), "one");
  t.is(statSync(file).ino, ino);
  t.is(statSync(directory).mode & 0o777, 0o700);
});

test("changed code of the same length is not served from the cache", (t) => {
  const { run } = installation();
  t.is(run("one"), "one");
  t.is(run("two"), "two");
});

test("a file that was cut short is replaced", (t) => {
  const { run, files } = installation();
  run("one");
  const [file] = files();
  for (const length of [statSync(file).size - 100, 150, 10, 0]) {
    truncateSync(file, length);
    t.is(run("one"), "one");
    t.true(statSync(file).size > length);
  }
});

test("a folder that others can write to is not used", (t) => {
  const { run, files, directory } = installation();
  mkdirSync(directory);
  chmodSync(directory, 0o1777);
  t.is(run("one"), "one");
  t.deepEqual(files(), []);
});

test("NODE_DISABLE_COMPILE_CACHE turns it off, and no place for it is no fault", (t) => {
  const { run, directory } = installation();
  t.is(run("one", { NODE_DISABLE_COMPILE_CACHE: "1" }), "one");
  t.is(run("one", { XDG_CACHE_HOME: join(COMMAND, "below-a-file") }), "one");
  t.is(run("one", { XDG_CACHE_HOME: undefined, HOME: undefined }), "one");
  t.deepEqual(readdirSync(dirname(directory)), []);
});

test("old files go when a new one is written", (t) => {
  const { run, files } = installation();
  run("one");
  const [old] = files();
  utimesSync(old, 0, 0);
  run("three");
  t.is(files().length, 1);
  t.not(files()[0], old);
});
