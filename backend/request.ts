import { type Diagnostic, DynametaError, type Warn } from "../core/diagnostics/diagnostic.ts";
import type { Environment, Settings } from "../core/resolve/provider.ts";

/** What the shim knows about its own Python, or what probing another one gives. */
export interface Interpreter {
  /** `sys.executable`, and the interpreter that its virtual environment was made from. */
  readonly executable: string;
  readonly baseExecutable: string;
  /** `sys.path`. */
  readonly path: readonly string[];
  /** `sys.implementation.name`, and its version as `major.minor.micro`. */
  readonly implementation: string;
  readonly implementationVersion: string;
  /** The language version: major, minor, micro. */
  readonly version: readonly [number, number, number];
  /** `sys.abiflags`; on Windows, `t` for a free-threaded build. */
  readonly abiFlags: string;
  /** `EXT_SUFFIX`, such as `.cpython-312-x86_64-linux-gnu.so`. */
  readonly extensionSuffix: string;
  /** `sys.platform`, `platform.machine()` and `sysconfig.get_platform()`. */
  readonly system: string;
  readonly machine: string;
  readonly platform: string;
  readonly pointerBits: number;
}

/** What every stage of a build may use: the variables, where to write, and a way to the user. */
export interface BuildContext {
  readonly outputDirectory: string;
  readonly environment: Environment;
  readonly strict?: boolean | undefined;
  readonly onWarning: (warning: Diagnostic) => void;
  /** Progress, such as `("Compiling", "demo")`. */
  readonly onStatus: (verb: string, detail: string) => void;
}

/** What every kind of build is given. */
export interface BuildRequest extends BuildContext {
  /** The project's directory, or its pyproject.toml. */
  readonly path: string;
  /** A PEP 517 frontend, or `dynameta build` and the library. Their defaults differ. */
  readonly caller: "frontend" | "command";
  readonly settings: Settings;
  /** Known under a frontend. Otherwise it is looked for, if it is needed. */
  readonly interpreter?: Interpreter | undefined;
  /** For a wheel: it is to be an editable install's. */
  readonly editable?: boolean | undefined;
}

/** Under `strict`, a warning is thrown. */
export function warnerOf({ strict, onWarning }: BuildContext): Warn {
  return (message, details) => {
    if (strict) throw new DynametaError(message, details);
    onWarning({ severity: "warning", message, ...details });
  };
}
