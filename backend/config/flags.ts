// Naming `parseArgs` here would load it in every build.
import util, { type ParseArgsConfig } from "node:util";
import { DynametaError, messageOf, quote } from "../../core/diagnostics/diagnostic.ts";
import { COMPRESSION_METHODS } from "../archive/compression.ts";
import type { BuildRequest } from "../request.ts";

export const BINDINGS = ["pyo3", "pyo3-ffi", "cffi", "uniffi", "bin"] as const;
export const AUDIT_MODES = ["repair", "check", "warn", "skip"] as const;

interface Flag {
  readonly short?: string;
  /** The placeholder of its value. Without one, it is a switch. */
  readonly value?: string;
  readonly multiple?: true;
  readonly choices?: readonly string[];
  readonly help: string;
}

/** The flags that `maturin build` and `maturin develop` share. */
export const COMPILE_FLAGS = {
  release: { short: "r", help: "Build with the `release` profile" },
  profile: { value: "NAME", help: "Build with this Cargo profile" },
  features: { short: "F", value: "LIST", multiple: true, help: "Cargo features to enable" },
  "all-features": { help: "Enable every Cargo feature" },
  "no-default-features": { help: "Do not enable the `default` feature" },
  bindings: {
    short: "b",
    value: "KIND",
    choices: BINDINGS,
    help: "pyo3, pyo3-ffi, cffi, uniffi or bin",
  },
  "manifest-path": { short: "m", value: "FILE", help: "The crate's Cargo.toml" },
  target: { value: "TRIPLE", multiple: true, help: "Build for this target" },
  "target-dir": { value: "DIR", help: "Cargo's target directory" },
  strip: { help: "Strip symbols" },
  pgo: { help: "Optimise with a profile from `pgo-command`" },
  "generate-stubs": { help: "Write type stubs from what PyO3 embeds in the binary" },
  "compression-method": {
    value: "METHOD",
    choices: COMPRESSION_METHODS,
    help: "How the wheel is compressed: deflated, stored, bzip2 or zstd",
  },
  "compression-level": { value: "N", help: "The method's level; for deflated, from 0 to 9" },
  "compression-enable-large-file-support": { help: "No effect: Zip64 is used where it is needed" },
  locked: { help: "Require that Cargo.lock is up to date" },
  frozen: { help: "Both --locked and --offline" },
  offline: { help: "Keep cargo off the network" },
  jobs: { short: "j", value: "N", help: "Cargo's number of parallel jobs" },
  config: { value: "KEY=VALUE", multiple: true, help: "Override a value of cargo's configuration" },
  "unstable-flags": { short: "Z", value: "FLAG", multiple: true, help: "A nightly flag for cargo" },
  "ignore-rust-version": { help: "Build even if Rust is older than `rust-version`" },
  "future-incompat-report": { help: "Have cargo report what later Rust will refuse" },
  timings: { help: "Have cargo write a timing report" },
  color: { value: "WHEN", help: "Cargo's colours: auto, always or never" },
  quiet: { short: "q", help: "Hide progress" },
  verbose: { short: "v", help: "Show the commands that cargo runs" },
} as const satisfies Record<string, Flag>;

/** The flags of `maturin build` that decide what is in a wheel. */
export const WHEEL_FLAGS = {
  interpreter: { short: "i", value: "PYTHON", multiple: true, help: "Build for this Python" },
  "find-interpreter": { short: "f", help: "Build for each Python that `requires-python` admits" },
  zig: { help: "Link with zig, for another platform or an older glibc" },
  compatibility: {
    value: "TAG",
    multiple: true,
    help: "manylinux_X_Y, musllinux_X_Y, pypi or off",
  },
  manylinux: { value: "TAG", multiple: true, help: "An older name of --compatibility" },
  auditwheel: {
    value: "MODE",
    choices: AUDIT_MODES,
    help: "For outside libraries: repair, check, warn or skip",
  },
  "skip-auditwheel": { help: "An older form of --auditwheel=skip" },
  "include-debuginfo": { help: "Pack the .pdb, .dSYM or .dwp files too" },
  "sbom-include": { value: "FILE", multiple: true, help: "Add a file to .dist-info/sboms" },
  ...COMPILE_FLAGS,
} as const satisfies Record<string, Flag>;

type ValueOf<Kind> = Kind extends { multiple: true }
  ? readonly string[]
  : Kind extends { choices: readonly (infer Word)[] }
    ? Word
    : Kind extends { value: string }
      ? string
      : boolean;

/** maturin's flags by their long names, and what follows `--`. They outrank every setting. */
export type BuildFlags = {
  readonly [Name in keyof typeof WHEEL_FLAGS]?: ValueOf<(typeof WHEEL_FLAGS)[Name]>;
} & { readonly "rustc-args"?: readonly string[] };

const SEVERAL_VALUES = new Set(["interpreter", "compatibility", "manylinux", "sbom-include"]);

/** The flags in `-C build-args=...` or, under a frontend, in `MATURIN_PEP517_ARGS`. */
export async function readBuildArguments(request: BuildRequest): Promise<BuildFlags> {
  const { settings, environment, caller } = request;
  const given =
    settings["maturin.build-args"] ??
    settings["build-args"] ??
    (caller === "frontend" ? environment.MATURIN_PEP517_ARGS : undefined);
  if (given === undefined || given === "") return {};
  const { split } = await import("shlex");
  try {
    // As in maturin, the items of a repeated setting are words already.
    return parseFlags(typeof given === "string" ? split(given) : given);
  } catch (error) {
    if (error instanceof DynametaError) throw error;
    throw new DynametaError(`invalid build arguments ${quote([given].flat().join(" "))}`, {
      notes: [messageOf(error).split(". To specify")[0] ?? ""],
      help: "`build-args` and MATURIN_PEP517_ARGS take the flags of `dynameta build`",
    });
  }
}

export function parseFlags(words: readonly string[]): BuildFlags {
  const options: ParseArgsConfig["options"] = { "no-strip": { type: "boolean" } };
  for (const [name, { short, value, multiple = false }] of Object.entries<Flag>(WHEEL_FLAGS)) {
    options[name] = { type: value ? "string" : "boolean", multiple, ...(short && { short }) };
  }
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  const args = inPlainForm(words.slice(0, end));
  const { "no-strip": keepsSymbols, ...values } = util.parseArgs({ args, options }).values;
  for (const [name, { choices }] of Object.entries<Flag>(WHEEL_FLAGS)) {
    const value = values[name];
    if (typeof value !== "string" || choices?.includes(value) !== false) continue;
    throw new DynametaError(`${quote(value)} is not a value for \`--${name}\``, {
      help: `it takes ${choices.join(", ")}`,
    });
  }
  return {
    ...(values as BuildFlags),
    ...(keepsSymbols && { strip: false }),
    ...(end + 1 < words.length && { "rustc-args": words.slice(end + 1) }),
  };
}

/** Rewrites what maturin takes and `parseArgs` does not: `-i a b`, and `--strip false`. */
function inPlainForm(words: readonly string[]): string[] {
  const plain: string[] = [];
  let open: string | undefined;
  for (const [index, word] of words.entries()) {
    const name = word === "-i" ? "interpreter" : /^--([^=]+)/.exec(word)?.[1];
    if (word.startsWith("-")) open = word.includes("=") ? undefined : name;
    const strip = /^--strip[= ](true|false)$/.exec(open === "strip" ? `--strip ${word}` : word);
    if (strip !== null) plain.push(strip[1] === "true" ? "--strip" : "--no-strip");
    else if (open === undefined || !SEVERAL_VALUES.has(open)) plain.push(word);
    else if (!word.startsWith("-")) plain.push(`--${open}=${word}`);
    // With no value after it, it stays for `parseArgs` to report.
    else if (words[index + 1]?.startsWith("-") !== false) plain.push(word);
  }
  return plain;
}
