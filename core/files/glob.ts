import { globSync } from "tinyglobby";

/** As in Python's `glob`, wildcards skip hidden files and braces mean nothing special. */
export function globFiles(root: string, patterns: readonly string[]): string[] {
  return globSync([...patterns], {
    cwd: root,
    expandDirectories: false,
    braceExpansion: false,
    extglob: false,
  }).sort();
}
