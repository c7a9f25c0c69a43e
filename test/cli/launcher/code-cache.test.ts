import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { attempt } from "../../support/packages.ts";
import { COMMAND, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";

/** The real launcher, beside a command that prints one word. */
function installation() {
  const root = scratchDirectory();
  const home = scratchDirectory("cache");
  cpSync(dirname(COMMAND), join(root, "bin"), { recursive: true });
  const directory = join(home, "dynameta");
  return {
    directory,
    files: () => readdirSync(directory).map((name) => join(directory, name)),
    run(word, { module = 1, status = 0, purpose = "build", ...env } = {}) {
      writeFiles(root, {
        "bin/program.js": `(function (module, require, launcher) {
          function main([, used, status]) {
            launcher.noteModule(Number(used));
            console.log("${word}");
            return Number(status);
          }
          module.exports.loadCommand = () => ({ main });
        })`,
      });
      const args = [join(root, "bin/dynameta.cjs"), purpose, `${module}`, `${status}`];
      const options = { env: { XDG_CACHE_HOME: home, NODE_DISABLE_COMPILE_CACHE: "", ...env } };
      return attempt(process.execPath, args, options).output.trim();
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
  for (const length of [statSync(file).size - 100, 360, 10, 0]) {
    truncateSync(file, length);
    t.is(run("one"), "one");
    t.true(statSync(file).size > length);
  }
});

test("a file with damage anywhere in it is replaced", (t) => {
  const { run, files } = installation();
  run("one");
  const [file] = files();
  const whole = readFileSync(file);
  const flipped = [0.1, 0.3, 0.5, 0.7, 0.9].map((part) => {
    const at = Math.floor(whole.length * part);
    return Buffer.from(whole).fill(whole[at] ^ 1, at, at + 1);
  });
  for (const damaged of [...flipped, Buffer.from(whole).fill(0, whole.length - 600)]) {
    writeFileSync(file, damaged);
    const { ino } = statSync(file);
    t.is(run("one"), "one");
    t.not(statSync(file).ino, ino);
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

test("the cache grows when a run uses a new module, unless that run fails", (t) => {
  const { run, files } = installation();
  const inodeAfter = (options) => run("one", options) && statSync(files()[0]).ino;
  const first = inodeAfter({ module: 1 });
  t.is(inodeAfter({ module: 2, status: 1 }), first);
  const second = inodeAfter({ module: 2 });
  t.not(second, first);
  t.deepEqual([inodeAfter({ module: 1 }), inodeAfter({ module: 2 })], [second, second]);
});

test("an argument cannot choose where the file goes", (t) => {
  const { run, directory } = installation();
  t.is(run("one", { purpose: "/../../escaped" }), "one");
  t.deepEqual(readdirSync(dirname(directory)), []);
});

test("the oldest files go when there are too many", (t) => {
  const { run, files, directory } = installation();
  mkdirSync(directory, { mode: 0o700 });
  for (let age = 0; age < 40; age++) {
    writeFiles(directory, { [`${age}.cache`]: "" });
    utimesSync(join(directory, `${age}.cache`), 0, 1000 - age);
  }
  run("one");
  t.is(files().length, 32);
  t.true(files().includes(join(directory, "30.cache")));
  t.false(files().includes(join(directory, "31.cache")));
});

test("the real program's chunks come from the cache, unless their hash has changed", (t) => {
  const root = scratchDirectory();
  cpSync(dirname(COMMAND), join(root, "bin"), { recursive: true });
  const env = { XDG_CACHE_HOME: root, NODE_DISABLE_COMPILE_CACHE: "" };
  const args = [join(root, "bin/dynameta.cjs"), "metadata", makeProject()];
  const run = () => attempt(process.execPath, args, { env }).output;
  const inode = () => statSync(join(root, "dynameta", readdirSync(join(root, "dynameta"))[0])).ino;
  const [first, written] = [run(), inode()];
  t.regex(first, /demo/);
  t.deepEqual([run(), inode()], [first, written]);
  const program = join(root, "bin/program.js");
  writeFileSync(
    program,
    readFileSync(program, "utf8").replace(/(?<=\/\/ )[\da-f]{64}/, "0".repeat(64)),
  );
  t.is(run(), first);
  t.not(inode(), written);
});
