import { quote } from "../../core/diagnostics/diagnostic.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { parseCompatibility } from "../platform/linux/compatibility.ts";
import type { Target } from "../platform/target.ts";
import { findTool } from "../platform/tools.ts";
import type { Missing } from "../prerequisites/schema.ts";
import type { Interpreter } from "../request.ts";
import { cargoProgram } from "./config.ts";

export interface DriverChoice extends Place {
  readonly target: Target;
  readonly zig?: boolean | undefined;
  /** The tags that were asked for, such as `manylinux2014`. */
  readonly compatibility?: readonly string[] | undefined;
  /** pip may have installed the tools beside it. */
  readonly interpreter?: Interpreter | undefined;
}

/** What runs `rustc ...`: cargo, or a program that sets up a linker and then runs cargo. */
export interface Driver {
  readonly kind: "cargo" | "zig" | "xwin";
  readonly program: string;
  /** They come before `rustc`. */
  readonly args: readonly string[];
}

export function chooseDriver(choice: DriverChoice): Driver {
  const { target, interpreter } = choice;
  // zig cannot link for MSVC, and one `zig = true` has to serve a matrix with such a target.
  if (target.variant === "msvc") {
    const xwin = target.host.variant !== "msvc" && findTool("cargo-xwin", choice, interpreter);
    if (xwin) return { kind: "xwin", program: xwin, args: ["xwin"] };
  } else if (choice.zig) {
    const program = findTool("cargo-zigbuild", choice, interpreter) ?? "cargo-zigbuild";
    return { kind: "zig", program, args: [] };
  }
  return { kind: "cargo", program: cargoProgram(choice), args: [] };
}

export async function missingDriver(choice: DriverChoice): Promise<Missing[]> {
  const { kind, program } = chooseDriver(choice);
  if (kind !== "zig") return [];
  const names = [
    ...(findProgram(program, choice) === undefined ? ["cargo-zigbuild"] : []),
    ...((await findZig(choice)) === undefined ? ["zig"] : []),
  ];
  return names.map((name) => ({
    what: `${quote(name)}, to link with zig`,
    remedy: "install dynameta with its extra `zig`, or run `pip install cargo-zigbuild ziglang`",
  }));
}

/** The variables that lead cargo-zigbuild to zig: the program, or the Python package `ziglang`. */
export async function findZig(choice: DriverChoice): Promise<Environment | undefined> {
  const { directory, environment, interpreter } = choice;
  if (environment.CARGO_ZIGBUILD_ZIG_PATH || environment.CARGO_ZIGBUILD_PYTHON_PATH) return {};
  const zigbuild = findTool("cargo-zigbuild", choice, interpreter);
  const beside = zigbuild?.replace(/cargo-zigbuild(\.exe)?$/i, "python");
  const pythons = [beside, interpreter?.executable, "python3", "python"].flatMap(
    (name) => (name && findProgram(name, choice)) || [],
  );
  for (const python of new Set(pythons)) {
    const options = { cwd: directory, env: environment };
    const { status } = await runProgram(python, ["-c", "import ziglang"], options);
    if (status === 0) return { CARGO_ZIGBUILD_PYTHON_PATH: python };
  }
  return findProgram("zig", choice) === undefined ? undefined : {};
}

/** glibc 2.17 is the oldest that Rust supports. These processors came to glibc later. */
const FIRST_GLIBC_MINORS = new Map([
  ["riscv64", 27],
  ["loongarch64", 36],
]);

/** `--target` for cargo-zigbuild, which takes the glibc to link against after the triple. */
export function zigTarget(cargoTarget: string | undefined, choice: DriverChoice): string {
  const { target, compatibility = [] } = choice;
  if (target.libc !== "glibc" || target.glibc !== undefined) return cargoTarget ?? target.triple;
  const asked = parseCompatibility(compatibility)
    .policies.filter(({ family }) => family === "manylinux")
    .map(({ minor }) => minor);
  const oldest = FIRST_GLIBC_MINORS.get(target.arch) ?? 17;
  return `${target.triple}.2.${asked.length > 0 ? Math.min(...asked) : oldest}`;
}
