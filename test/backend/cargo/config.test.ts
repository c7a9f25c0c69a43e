import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import fc from "fast-check";
import {
  configProgram,
  configValue,
  effectiveValue,
  pathsInConfig,
  readCargoConfig,
  userHome,
} from "../../../backend/cargo/config.ts";
import { addRustflags } from "../../../backend/cargo/rustflags.ts";
import { targetDirectoryOf } from "../../../backend/cargo/target-directory.ts";
import { withConfiguredVariables } from "../../../backend/cargo/variables.ts";
import { cargoToml } from "../../support/cargo.ts";
import { attempt, succeed } from "../../support/packages.ts";
import { ENVIRONMENT, scratchDirectory, writeFiles } from "../../support/project.ts";
import { samples } from "../../support/samples.ts";
import { binaryCrate } from "../../support/sdist.ts";
import { printing } from "./projects.ts";

const HOST = /^host: (\S+)/m.exec(succeed("rustc", ["-vV"]).stdout)[1];
const HOST_VARIABLE = `CARGO_TARGET_${HOST.toUpperCase().replaceAll("-", "_")}_RUSTFLAGS`;

/** Each gives a `KEY = VALUE` whose value tells which layer it came from. */
const SETTINGS = [
  (id) => `build.target-dir = "out-${id}"`,
  (id) => `build.rustflags = ["--cfg=build_${id}"]`,
  (id) => `target.${HOST}.rustflags = ["--cfg=triple_${id}"]`,
  (id) => `target.'cfg(unix)'.rustflags = "--cfg=unix_${id}"`,
  (id) => `target.'cfg(windows)'.rustflags = ["--cfg=windows_${id}"]`,
  (id) => `target.${HOST}.linker = "link-${id}"`,
  (id) => `env.SHARED = "${id}"`,
  (id) => `env.OWN_${id}.value = "data"`,
  (id) => `patch.crates-io.unused.path = "patch-${id}"`,
];
const FILES = {
  "home/config.toml": 'include = ["extra.toml"]',
  "home/extra.toml": "",
  ".cargo/config": "",
  ".cargo/config.toml": "",
  "a/.cargo/config.toml":
    'include = ["one.toml", { path = "none.toml", optional = true }, { path = "sub/two.toml" }]',
  "a/.cargo/one.toml": "",
  "a/.cargo/sub/two.toml": 'include = ["deep/three.toml"]',
  "a/.cargo/sub/deep/three.toml": "",
  "a/b/.cargo/config.toml": "",
  "a/b/given/flag.toml": 'include = ["more.toml"]',
  "a/b/given/more.toml": "",
};
const VARIABLES = {
  CARGO_TARGET_DIR: "out-plain",
  CARGO_BUILD_TARGET_DIR: "out-variable",
  CARGO_BUILD_RUSTFLAGS: "--cfg=build_variable",
  [HOST_VARIABLE]: "--cfg=triple_variable",
};

const configurations = fc.record({
  // Few settings, so that the weaker places get their turn.
  written: fc.array(fc.tuple(fc.nat(Object.keys(FILES).length - 1), fc.constantFrom(...SETTINGS)), {
    minLength: 3,
    maxLength: 16,
    size: "max",
  }),
  given: fc.uniqueArray(
    fc.constantFrom(...SETTINGS, () => "given/flag.toml"),
    { maxLength: 3 },
  ),
  variables: fc.subarray(Object.entries(VARIABLES), { maxLength: 2 }),
});

function layOut({ written, given, variables }) {
  const files = Object.entries(FILES).map(([path, include], index) => {
    const lines = written.filter(([at]) => at === index).map(([, setting]) => setting(index));
    return [path, [include, ...new Set(lines)].join("\n")];
  });
  const root = writeFiles(scratchDirectory(), {
    ...Object.fromEntries(files),
    "a/b/Cargo.toml": cargoToml("demo"),
    "a/b/src/lib.rs": "",
  });
  const environment = {
    ...ENVIRONMENT,
    CARGO_TARGET_DIR: undefined,
    RUSTFLAGS: undefined,
    CARGO_HOME: join(root, "home"),
    // `cargo config get` is not stable yet.
    RUSTC_BOOTSTRAP: "1",
    ...Object.fromEntries(variables),
  };
  const place = { directory: join(root, "a/b"), environment };
  const args = given.map((setting, index) => `--config=${setting(`given${index}`)}`);
  const cargo = (words, env = {}, cut = words.length) =>
    attempt("cargo", [...words.slice(0, cut), ...args, ...words.slice(cut)], {
      cwd: place.directory,
      env: { ...environment, ...env },
    });
  return { place, args, cargo, config: readCargoConfig(place, args) };
}

const plain = (value) => JSON.parse(JSON.stringify(value ?? null));

test("files, includes, --config and variables combine as they do in cargo", (t) => {
  for (const configuration of samples(configurations, 30)) {
    const { place, args, cargo, config } = layOut(configuration);
    const get = (...key) =>
      JSON.parse(
        cargo(["config", "-Zunstable-options", "get", "--format=json-value", ...key]).stdout ||
          null,
      );
    const { include: _, ...merged } = configValue(config);
    t.deepEqual(plain(merged), get());
    t.deepEqual(
      plain(effectiveValue(config, place, "build", "rustflags"))?.toString(),
      get("build.rustflags")?.toString(),
    );
    const metadata = JSON.parse(cargo(["metadata", "--no-deps", "--format-version=1"]).stdout);
    const crate = { workspaceRoot: place.directory };
    t.is(targetDirectoryOf(crate, {}, place, args), metadata.target_directory);
  }
});

test("our flags reach rustc, and the user's are those that it gets without ours", (t) => {
  const logger = writeFiles(scratchDirectory(), {
    log: '#!/bin/sh\ncase "$*" in *"--crate-name demo"*) printf "%s\\n" "$@" > args; exit 1;; esac\nexec "$@"\n',
  });
  succeed("chmod", ["+x", join(logger, "log")]);
  const unpatched = configurations.map((each) => ({
    ...each,
    written: each.written.filter(([, setting]) => setting !== SETTINGS.at(-1)),
    given: each.given.filter((setting) => setting !== SETTINGS.at(-1)),
  }));
  for (const configuration of samples(unpatched, 12)) {
    const { place, cargo, config } = layOut(configuration);
    const flagsWith = ({ cargoArguments = [], environment = {} }) => {
      cargo(
        ["check", ...cargoArguments],
        { ...environment, RUSTC_WRAPPER: join(logger, "log") },
        1,
      );
      const words = readFileSync(join(place.directory, "args"), "utf8").split("\n");
      return words.filter((word) => word.startsWith("--cfg="));
    };
    const own = flagsWith({});
    const all = flagsWith(addRustflags(["--cfg=ours"], HOST, place.environment, config));
    t.true(all.includes("--cfg=ours"));
    t.deepEqual(
      all.filter((flag) => flag !== "--cfg=ours"),
      own,
    );
  }
});

// As cargo documents it. Cargo 1.95 itself joins the two in some runs, so it is no judge of this.
test("a runner replaces a weaker one, although it is a list", (t) => {
  const layers = ["strong", "weak"].map((name) => ({
    data: { target: { x: { runner: [name] } } },
  }));
  t.deepEqual(configValue(layers, "target"), { x: { runner: ["strong"] } });
});

test("a flag with a space stays one word", (t) => {
  const flags = ["-Cprofile-use=/a b"];
  t.deepEqual(addRustflags(flags, HOST, { RUSTFLAGS: "-O  -g" }, []).environment, {
    CARGO_ENCODED_RUSTFLAGS: "-O\x1f-g\x1f-Cprofile-use=/a b",
  });
  t.deepEqual(addRustflags(flags, HOST, {}, []).cargoArguments, [
    "--config",
    '"build".rustflags=["-Cprofile-use=/a b"]',
  ]);
  t.throws(() => addRustflags(flags, HOST, {}, [{ data: { build: { rustflags: "-O" } } }]), {
    message: /has a space/,
  });
});

test("paths start two levels above their file, and a bare program is left to PATH", (t) => {
  const directory = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": 'include = ["sub/more.toml"]\npaths = ["../up"]\nbuild.rustc = "rustc"',
    ".cargo/sub/more.toml": `
      include = ["../config.toml"]
      build = { rustc-wrapper = "bin/wrap", build-dir = "{cargo-cache-home}/x" }
      env = { A = { value = "a", relative = true }, B = { value = "b" } }`,
  });
  const place = { directory, environment: { CARGO_HOME: scratchDirectory() } };
  const config = readCargoConfig(place);
  t.deepEqual(
    config.flatMap((layer) => pathsInConfig(layer, place)).map(({ path }) => path),
    [
      join(dirname(directory), "up"),
      join(directory, ".cargo/a"),
      join(directory, ".cargo/bin/wrap"),
    ],
  );
  t.is(configProgram(config, place, "build", "rustc"), "rustc");
  t.is(configProgram(config, place, "build", "rustc-wrapper"), join(directory, ".cargo/bin/wrap"));
});

test("the variables of [env] that choose a Python or a tag have the values that rustc sees", (t) => {
  const names = ["MACOSX_DEPLOYMENT_TARGET", "PYO3_CONFIG_FILE", "PYO3_PYTHON", "PYO3_CROSS"];
  const directory = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": `[env]
      MACOSX_DEPLOYMENT_TARGET = "12.0"
      PYO3_CONFIG_FILE = { value = "pyo3.txt", relative = true }
      PYO3_PYTHON = "yields"
      PYO3_CROSS = { value = "forced", force = true }
      RUSTFLAGS = "not for cargo itself"`,
    ...binaryCrate(".", "", printing(...names.map((name) => `env!("${name}")`))),
  });
  const environment = { PYO3_PYTHON: "own", PYO3_CROSS: "own", CARGO_TARGET_DIR: undefined };
  const ours = withConfiguredVariables({ directory, environment });
  const { stdout } = succeed("cargo", ["run"], { cwd: directory, env: environment });
  t.is(names.map((name) => ours[name]).join(" "), stdout.trim());
  t.is(ours.RUSTFLAGS, undefined);
});

test("the home is USERPROFILE on Windows, whatever HOME says", (t) => {
  const place = { environment: { HOME: "/home/me", USERPROFILE: "C:\\Users\\me" } };
  t.deepEqual([userHome(place, "win32"), userHome(place, "linux")], ["C:\\Users\\me", "/home/me"]);
});
