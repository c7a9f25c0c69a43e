import { faultsOf } from "../../core/diagnostics/collect.ts";
import { renderDiagnostic } from "../../core/diagnostics/render.ts";
import { resolveProject } from "../../dialects/resolve.ts";
import { ENVIRONMENT, makeProject } from "./project.ts";

/** Resolves a directory, or a new project from a description for `makeProject`. */
export function resolveDemo(spec, { env = {}, ...options } = {}) {
  const root = typeof spec === "string" ? spec : makeProject(spec);
  return resolveProject(root, { environment: { ...ENVIRONMENT, ...env }, ...options });
}

export function rendered(diagnostics) {
  return diagnostics.map((each) => renderDiagnostic(each, { color: false })).join("\n");
}

/** The errors of a project that must not resolve, as the command would print them. */
export async function failureOf(spec, options = {}) {
  let resolved: unknown;
  try {
    resolved = await resolveDemo(spec, options);
  } catch (error) {
    return rendered(faultsOf(error));
  }
  throw new Error(`expected a failure, but got ${JSON.stringify(resolved.project)}`);
}
