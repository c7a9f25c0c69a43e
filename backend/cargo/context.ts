import type { Warn } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import type { Crate } from "../config/crate.ts";
import type { BuildFlags } from "../config/flags.ts";
import type { BuildSettings } from "../config/settings.ts";
import type { Target } from "../platform/target.ts";
import type { BuildRequest, Interpreter } from "../request.ts";

/** What the units of one wheel share. Cargo runs in `directory`. */
export interface CompileContext extends Place, Pick<BuildRequest, "onStatus"> {
  readonly project: {
    readonly name: string;
    readonly version: string;
    readonly hasDynamicVersion: boolean;
  };
  readonly settings: BuildSettings["values"];
  readonly flags: BuildFlags;
  /** Of all the wheel's units. */
  readonly crates: readonly Crate[];
  readonly target: Target;
  /** Known if any unit may need it. */
  readonly interpreter: Interpreter | undefined;
  readonly editable: boolean;
  readonly deploymentTargets: Readonly<Record<string, string>>;
  /** For every crate, on top of the user's. */
  readonly rustflags?: readonly string[] | undefined;
  readonly sdistRoot: string | undefined;
  /** A directory that lasts until the wheel is written. */
  readonly scratch: string;
  readonly warn: Warn;
}
