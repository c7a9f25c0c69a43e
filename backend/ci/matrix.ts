/** The rows of the job that builds wheels. Their keys become variables of build-wheels.sh. */

import { join as shellJoin, split } from "shlex";
import { DynametaError, messageOf, quote } from "../../core/diagnostics/diagnostic.ts";
import { parseFlags } from "../config/flags.ts";
import { MACOS_ARM, MACOS_INTEL, UNIVERSAL2 } from "../platform/triple.ts";
import type { Machine } from "./machines.ts";

export type Row = Readonly<Record<string, string | boolean | undefined>>;

/** uv prefers an x64 Python on every Windows, so the others are asked for in full. */
const WINDOWS_PYTHONS = new Map([
  ["aarch64-pc-windows-msvc", { platform: "windows-aarch64-none", since: 11 }],
  ["i686-pc-windows-msvc", { platform: "windows-x86-none", since: 0 }],
]);

/** What maturin's workflows put in `args`, and ours decides itself. Some take several values. */
const OWN_FLAG = /^(?:-f|--find-interpreter|--sdist|(-i|--interpreter|-o|--out))(=.*)?$/;

export function rowOf(machine: Machine, pythons: readonly string[]): Row {
  const { triple, image, compatibility, settings } = machine;
  const { words, interpreters } = argumentsOf(machine);
  const usesZig = machine.usesZig || words.includes("--zig");
  const args = [
    ...["--target", triple],
    ...(compatibility ? ["--compatibility", compatibility] : []),
    ...(machine.usesZig ? ["--zig"] : []),
    ...words,
  ];
  const extras = [...(image ? ["node"] : []), ...(usesZig ? ["zig"] : [])];
  const isLinux = triple.includes("linux");
  return {
    name: triple,
    runner: machine.runner,
    image,
    "docker-options": image && shellJoin(wordsOf(machine, "docker-options")),
    pythons: pythonsFor(machine, interpreters.length > 0 ? interpreters : pythons).join(" "),
    "rust-targets": triple === UNIVERSAL2 ? `${MACOS_ARM} ${MACOS_INTEL}` : triple,
    args: shellJoin(args),
    extra: extras.length > 0 ? `[${extras.join(",")}]` : undefined,
    toolchain: settings["rust-toolchain"],
    components: settings["rustup-components"]?.replaceAll(",", " "),
    before: isLinux ? settings["before-script-linux"] : undefined,
    "can-run": machine.canRun,
  };
}

function pythonsFor({ triple, canRun }: Machine, pythons: readonly string[]): readonly string[] {
  const special = canRun ? WINDOWS_PYTHONS.get(triple) : undefined;
  if (special === undefined) return pythons;
  return pythons.flatMap((name) => {
    const [, version, minor] = /^(?:python)?(3\.(\d+)t?)$/.exec(name) ?? [];
    return Number(minor) >= special.since ? `cpython-${version}-${special.platform}` : [];
  });
}

function argumentsOf(machine: Machine): { words: string[]; interpreters: string[] } {
  const words: string[] = [];
  const interpreters: string[] = [];
  let values = words;
  for (const word of wordsOf(machine, "args")) {
    const [own, takesValues, inline] = words.includes("--") ? [] : (OWN_FLAG.exec(word) ?? []);
    if (word.startsWith("-")) values = words;
    if (takesValues) values = /^--?i/.test(takesValues) ? interpreters : [];
    if (own === undefined) values.push(word);
    else if (inline) values.push(inline.slice(1));
  }
  try {
    parseFlags(words);
  } catch (error) {
    throw new DynametaError(`invalid \`args\`: ${messageOf(error).split(". To specify")[0]}`, {
      location: machine.locate("args"),
      help: "it takes the flags of `dynameta build`",
    });
  }
  return { words, interpreters };
}

function wordsOf(machine: Machine, key: "args" | "docker-options"): string[] {
  const text = machine.settings[key] ?? "";
  try {
    return split(text);
  } catch (error) {
    throw new DynametaError(`${quote(text)} cannot be split into arguments: ${messageOf(error)}`, {
      location: machine.locate(key),
      help: "quote it as a shell would",
    });
  }
}
