import { readdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { carryUserSettings } from "../../../backend/cargo/user-settings.ts";
import { QUICK_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import {
  commitAll,
  dynameta,
  ENVIRONMENT,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { binaryCrate, pyproject } from "../../support/sdist.ts";
import { BIN, memberOf, printing, scripts } from "./projects.ts";

const variable = (name) => `option_env!("${name}").unwrap_or("-")`;

test("`dynameta build` keeps the user's own cargo settings, each in its rank", (t) => {
  const outside = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": `[env]\nRANKED = "outer"\nOUTER = { value = "here", relative = true }`,
    "repository/.cargo/config.toml": `include = [{ path = "mine.toml", optional = true }]\nenv = { RANKED = "tracked", TOP = "tracked" }`,
    "repository/.cargo/mine.toml": 'env = { RANKED = "included", MINE = "included" }',
    "repository/.gitignore": "target\nmine.toml\n/py/.cargo",
    "repository/Cargo.toml": '[workspace]\nmembers = ["py"]\nresolver = "2"',
    "repository/py/.cargo/config.toml": 'env.TOP = "inner"',
    "repository/py/pyproject.toml": pyproject(`version = "1.0"\n${BIN}`),
    ...binaryCrate(
      "repository/py",
      "",
      printing(...["RANKED", "OUTER", "MINE", "TOP"].map(variable)),
    ),
  });
  commitAll(join(outside, "repository"));
  const cwd = join(outside, "repository/py");
  const { status, stdout, stderr } = dynameta(["build"], { cwd, env: QUICK_CARGO });
  t.is(status, 0, stderr);
  const printed = succeed(memberOf(stdout.trim().split("\n")[1], "/tool"), []).stdout;
  t.is(printed, `tracked ${join(outside, "here")} included inner\n`);
  t.is(succeed("cargo", ["run", "--quiet"], { cwd, env: QUICK_CARGO }).stdout, printed);
});

function copyOf(checkout, variables = {}) {
  const sdistRoot = scratchDirectory("demo-1.0");
  const environment = { ...ENVIRONMENT, RUSTUP_TOOLCHAIN: undefined, ...variables };
  return { checkout, sdistRoot, directory: sdistRoot, environment };
}

test("a tracked file that the sdist lacks is not carried, and relative variables keep their meaning", async (t) => {
  const checkout = writeFiles(scratchDirectory(), { ".cargo/config.toml": 'env.A = "a"' });
  commitAll(checkout);
  const copy = copyOf(checkout, {
    RUSTC_WRAPPER: "tools/wrap",
    RUSTC: "rustc",
    CARGO_TARGET_DIR: "out",
  });
  t.like(await carryUserSettings(copy), {
    RUSTC_WRAPPER: join(checkout, "tools/wrap"),
    RUSTC: "rustc",
    CARGO_TARGET_DIR: join(checkout, "out"),
  });
  t.deepEqual(readdirSync(join(copy.sdistRoot, "..")), ["demo-1.0"]);
});

test("the toolchain is the one that rustup chooses in the checkout, installed or not", async (t) => {
  const chosenBy = async (rustup) => {
    const copy = copyOf(scratchDirectory(), { PATH: scripts({ rustup }) });
    return (await carryUserSettings(copy)).RUSTUP_TOOLCHAIN;
  };
  t.is(
    await chosenBy(`echo "1.80-x86_64-unknown-linux-gnu (overridden by '/a (b)/rust-toolchain')"`),
    "1.80-x86_64-unknown-linux-gnu",
  );
  t.is(
    await chosenBy(`echo "error: override toolchain 'beta' is not installed" >&2; exit 1`),
    "beta",
  );
  t.is(await chosenBy("exit 1"), undefined);
});
