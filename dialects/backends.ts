import type { DialectContext } from "../core/sdk.ts";

/**
 * Whether `setup.py` or `setup.cfg` speak for the project. Those of a maturin project do not: they
 * configure linters, or tell dependency scanners a name.
 */
export async function hasSetupFiles(
  context: DialectContext & { builder?: string },
): Promise<boolean> {
  const { exists, readText, pyproject, builder } = context;
  const isOurs = builder === "dynameta" && pyproject.get("tool", "maturin") === undefined;
  if (builder !== "setuptools" && !isOurs) return false;
  if (await exists("setup.py")) return true;
  if (!(await exists("setup.cfg"))) return false;
  return /^[ \t]*\[(?:metadata|options|egg_info)\b/m.test(await readText("setup.cfg"));
}
