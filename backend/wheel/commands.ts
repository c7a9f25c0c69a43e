import { DynametaError, type Location, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import type { WheelPlan } from "./plan.ts";

interface Claim {
  readonly command: string;
  readonly by: string;
  readonly location: Location | undefined;
}

/** An installer writes all commands into one folder, where the last of a name replaces the rest. */
export function refuseCommandClashes(plan: WheelPlan, fromTree: readonly Entry[]): void {
  const claimed = new Map<string, Claim>();
  for (const claim of [...executableClaims(plan), ...fileClaims(fromTree), ...pointClaims(plan)]) {
    const earlier = claimed.get(claim.command);
    if (earlier !== undefined) {
      throw new DynametaError(
        `two things would be installed as the command ${quote(claim.command)}`,
        {
          location: claim.location,
          notes: [`${earlier.by}, and ${claim.by}`],
          help: "remove one of them, or give it another name",
        },
      );
    }
    claimed.set(claim.command, claim);
  }
}

function executableClaims({ units, settings }: WheelPlan): Claim[] {
  return (settings.values.pure ? [] : units).flatMap(({ product, crate, location }) => {
    if (product.kind !== "executable" || product.command === undefined) return [];
    return { command: product.command, by: `the executable of ${quote(crate.name)}`, location };
  });
}

/** `tool.exe` may stand beside `tool` among the files, as the same command for another system. */
function fileClaims(entries: readonly Entry[]): Claim[] {
  const claims = entries.flatMap(({ path, content }): [string, Claim][] => {
    const command = /^[^/]+\.data\/scripts\/([^/]+?)(?:\.exe)?$/.exec(path)?.[1];
    if (command === undefined) return [];
    const location = "file" in content ? { file: content.file } : undefined;
    return [[command, { command, by: "a script file", location }]];
  });
  return [...new Map(claims).values()];
}

function pointClaims({ project: { project, pyproject } }: WheelPlan): Claim[] {
  return (["scripts", "gui-scripts"] as const).flatMap((field) =>
    Object.keys(project[field] ?? {}).map((command) => ({
      command,
      by: `an entry of ${quote(field)}`,
      location: pyproject.locate("project", field, command),
    })),
  );
}
