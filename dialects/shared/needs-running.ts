import { defineProvider, type Field, type Location, type Rule, Source } from "../../core/sdk.ts";

const refusal = defineProvider<{ cause: string; notes?: string[] }>({
  name: "needs-running",
  // Not `files`: in an unpacked sdist the code has run, and PKG-INFO may hold its answer.
  uses: "environment",
  resolve({ field, options, error }) {
    throw error(`\`${field}\` cannot be known without running ${options.cause}`, {
      notes: options.notes,
      needsRunning: true,
      help:
        `make \`${field}\` static in \`[project]\`, or list it in \`project.dynamic\` ` +
        "and give it a source in `[tool.dynameta.dynamic]`",
    });
  },
});

/**
 * Refuses a value that only the project's code could give, rather than leave it out or pass on to
 * a source that may say something else. `cause` completes "cannot be known without running".
 */
export function needsRunningSource(cause: string, location: Location, notes?: string[]): Source {
  return new Source(refusal, { cause, notes }, location);
}

export function needsRunning(field: Field, cause: string, location: Location): Rule {
  return { field, sources: [needsRunningSource(cause, location)] };
}
