/** Hooks that are not read, which can change even a static field. */

import { FIELDS, type KeyPath, quote, type Rule } from "../../core/sdk.ts";
import { hookFileRules } from "../shared/hook-file.ts";
import { dynamicFields, type ToolContext } from "../shared/tool.ts";
import { BUILD_HOOKS } from "./config.ts";

/** Plugins that only compile or write files. */
const HARMLESS_BUILD_HOOKS = new Set([
  ...["version", "vcs", "versioningit-onbuild", "mypyc", "cython", "scikit-build", "gettext"],
  ...["jupyter-builder", "build-scripts", "sphinx", "protobuf", "autorun"],
]);

/** A build hook can add requirements to the wheel, through `build_data["dependencies"]`. */
export async function buildHookRules(context: ToolContext): Promise<Rule[]> {
  const rules: Rule[] = [];
  for (const table of BUILD_HOOKS) {
    for (const hook of Object.keys(context.pyproject.table(...table) ?? {})) {
      const path = [...table, hook];
      if (hook === "custom") {
        const access =
          /["']dependencies["']|\.metadata\.(core\.\w+\.(append|extend|remove)\(|[\w.]+ *\+?=(?!=))/;
        const file = { path: fileOf(context, path), access, fields: ["dependencies"] as const };
        rules.push(...(await hookFileRules(context, file)));
      } else if (!HARMLESS_BUILD_HOOKS.has(hook)) warnOfUnknown(context, path, "build");
    }
  }
  return rules;
}

/** What a metadata hook that is not read may do to the fields that are not dynamic. */
export async function staticFieldRules(context: ToolContext, path: KeyPath): Promise<Rule[]> {
  const { pyproject } = context;
  const dynamic = dynamicFields({ pyproject });
  // hatchling runs these hooks only if something is dynamic.
  if (dynamic.length === 0) return [];
  const hasOwnVersion = pyproject.table("tool", "hatch", "version") !== undefined;
  const isRefused = dynamic.some((field) => field !== "version" || !hasOwnVersion);
  const warn: ToolContext["warn"] = isRefused ? () => {} : context.warn;
  if (path.at(-1) !== "custom") {
    warnOfUnknown({ ...context, warn }, path, "metadata");
    return [];
  }
  const fields = FIELDS.filter((field) => pyproject.get("project", field) !== undefined);
  const file = { path: fileOf(context, path), access: /\bdef update\b/, fields };
  return hookFileRules({ ...context, warn }, file);
}

function fileOf({ pyproject }: ToolContext, hook: KeyPath): string {
  return String(pyproject.get(...hook, "path") ?? "hatch_build.py");
}

function warnOfUnknown({ pyproject, warn }: ToolContext, path: KeyPath, kind: string): void {
  warn(
    `hatch's ${quote(String(path.at(-1)))} ${kind} hook is not run, and could change the metadata`,
    {
      location: pyproject.locateKey(...path),
      help: "if it sets a field, give that field a source in `[tool.dynameta.dynamic]`",
    },
  );
}
