import { defineProvider, type Field, type Location, type Rule, Source } from "../../core/sdk.ts";

const refusal = defineProvider<{ cause: string }>({
  name: "needs-running",
  uses: "files",
  resolve({ field, options, error }) {
    throw error(`\`${field}\` cannot be known without running ${options.cause}`, {
      help:
        `make \`${field}\` static in \`[project]\`, or list it in \`project.dynamic\` ` +
        "and give it a source in `[tool.dynameta.dynamic]`",
    });
  },
});

/**
 * Refuses a field that only the project's code could give, rather than leave it out or pass on to
 * a source that may say something else. `cause` completes "cannot be known without running".
 */
export function needsRunning(field: Field, cause: string, location: Location): Rule {
  return { field, sources: [new Source(refusal, { cause }, location)] };
}
