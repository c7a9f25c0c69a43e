import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { isFile, isInside, reading, relativePosix } from "../../core/files/paths.ts";
import { findWorkspaceRoot } from "../../providers/cargo/workspace.ts";

const NOTICE_NAME = /(^|[-_.])((un)?licen[cs]es?|copying|copyright|notices?|patents)([-_.\d]|$)/i;
const CODE_SUFFIX = /\.(rs|c|h|cc|cpp|py|sh|js|toml|json|ya?ml)$/;
const NOT_LINKED = /^(\..*|target|tests?|testdata|benches|examples|fuzz|node_modules)$/;
/** A folder with one of these is another project, an environment or a cache. */
const FOREIGN_MARKS = ["Cargo.toml", "pyproject.toml", "pyvenv.cfg", "CACHEDIR.TAG"];

interface Licensed {
  /** The absolute path of `license-file`. */
  readonly licenseFile: string | undefined;
  /** It is from git, or from another workspace than the project's. */
  readonly isForeign: boolean;
}

/** A crate's licence texts and notices, by the path that each gets in a folder of its own. */
export function licenseTexts(
  directory: string,
  { licenseFile, isForeign }: Licensed,
): Map<string, string> {
  const files = noticesBelow(directory, true);
  if (licenseFile !== undefined && isFile(licenseFile)) files.push(licenseFile);
  // In a repository of several crates, the text is usually at the top alone. But the workspace
  // around a vendored copy is not the crate's own.
  if (files.length === 0 && isForeign && !isFile(join(directory, ".cargo-checksum.json"))) {
    files.push(...noticesBelow(findWorkspaceRoot(directory) ?? directory, false));
  }
  const pathOf = (file: string): string =>
    isInside(directory, file) ? relativePosix(directory, file) : basename(file);
  return new Map(files.map((file) => [pathOf(file), file]));
}

/** A crate that bundles a C library or Unicode's tables has their licences further down. */
function noticesBelow(directory: string, isDeep: boolean): string[] {
  const isLicenseFolder = /^licen[cs]es?$/i.test(basename(directory));
  const children = reading(directory, () => readdirSync(directory, { withFileTypes: true }));
  return children
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((child) => {
      const { name } = child;
      const path = join(directory, name);
      if (!child.isDirectory()) {
        const isNotice = (isLicenseFolder || NOTICE_NAME.test(name)) && !CODE_SUFFIX.test(name);
        return isNotice && !name.startsWith(".") && isFile(path) ? [path] : [];
      }
      if (!(isDeep || NOTICE_NAME.test(name)) || NOT_LINKED.test(name)) return [];
      const isOther = FOREIGN_MARKS.some((mark) => existsSync(join(path, mark)));
      return isOther ? [] : noticesBelow(path, isDeep);
    });
}
