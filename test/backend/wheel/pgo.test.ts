import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { refusalOf } from "../../support/archives.ts";
import { newUser, scripts } from "../cargo/projects.ts";
import { install, tinyProject } from "./building.ts";

/** llvm-profdata is no part of a default Rust. This one leaves an empty file, of which rustc warns. */
function standIns() {
  return scripts({
    profdata: `ls "$4" > "$0.log"; : > "$3"`,
    wrapper: 'echo "$*" | grep -o -e "-Cprofile-[^ ]*" | grep . >> "$0.log"\nexec "$@"',
  });
}

const projectWith = (command, tool = "") =>
  tinyProject({
    tool: `pgo-command = ${JSON.stringify(command)}\n${tool}`,
  });

test("the command runs the instrumented wheel, and the second compile uses the profile", async (t) => {
  const tools = standIns();
  const root = projectWith('python -I -c "from demo import _core; print(_core.value)" > ran.txt');
  const user = newUser({
    LLVM_PROFDATA: join(tools, "profdata"),
    RUSTC_WRAPPER: join(tools, "wrapper"),
  });
  const built = await user.build(root, { args: ["--pgo"] });
  t.is(readFileSync(join(root, "ran.txt"), "utf8"), "42\n");
  t.regex(readFileSync(join(tools, "profdata.log"), "utf8"), /\.profraw$/m);
  const flags = [...new Set(readFileSync(join(tools, "wrapper.log"), "utf8").trim().split("\n"))];
  t.like(flags, { 0: "-Cprofile-generate", length: 2 });
  t.true(existsSync(flags[1].replace("-Cprofile-use=", "")));
  t.false(readFileSync(built.file(".so")).includes("__llvm_prf_cnts"));
  t.is(install(built.path).run("from demo import _core; print(_core.value)"), "42");
});

test("what keeps a PGO build from being one is an error", async (t) => {
  const user = newUser({ LLVM_PROFDATA: join(standIns(), "profdata") });
  const refusal = (root, env = {}) => refusalOf(() => user.build(root, { args: ["--pgo"], env }));
  t.regex(await refusal(tinyProject()), /needs `pgo-command`/);
  t.regex(
    await refusal(projectWith("true", 'pgo-dependency-group = "x"')),
    /no dependency group `x`/,
  );
  t.regex(await refusal(projectWith("true"), { LLVM_PROFDATA: "absent" }), /`absent`.*llvm-tools/s);
  t.regex(await refusal(projectWith("exit 3")), /`pgo-command` ended with status 3/);
  t.regex(await refusal(projectWith("true")), /ran none of the project's Rust code/);
});
