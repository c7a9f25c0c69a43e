import {
  compareVersions,
  formatSpecifiers,
  parseRequirement,
  parseVersion,
  requireVersion,
  satisfies,
  type TomlDocument,
} from "../../core/sdk.ts";
import { buildRequires } from "./tool.ts";

/**
 * Whether `build-system.requires` keeps a tool older than `release`. A frontend installs the newest
 * release that it may, so that is the one whose behaviour counts.
 */
export function isPinnedBelow(pyproject: TomlDocument, tool: string, release: string): boolean {
  return buildRequires({ pyproject })
    .filter(({ name }) => name === tool)
    .map(({ text }) => parseRequirement(text))
    .flatMap(({ marker, specifiers }) => (marker === undefined ? specifiers : []))
    .some((specifier) => {
      const text = formatSpecifiers([specifier]);
      const bound = parseVersion(/^(?:<=?|==|~=)(.*?)(?:\.\*)?$/.exec(text)?.[1] ?? "");
      return (
        bound && compareVersions(bound, requireVersion(release)) <= 0 && !satisfies(release, text)
      );
    });
}
