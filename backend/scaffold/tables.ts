/** What `new` and `init` both put in pyproject.toml. */

import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";

export const REQUIRES_PYTHON = ">=3.10";

export function ourRequirement(origin: string | undefined, extras: readonly string[] = []): string {
  const name = extras.length > 0 ? `dynameta[${extras.join(",")}]` : "dynameta";
  return origin === undefined ? name : `${name} @ ${origin}`;
}

/** The version comes from git, else from Cargo.toml, and reaches the Rust code. */
export function addGitVersion(pyproject: TomlEditor, gitSource: object): void {
  pyproject.set(["tool", "dynameta", "crate-version"], "project");
  const sources = [gitSource, { cargo: true }];
  pyproject.set(["tool", "dynameta", "dynamic", "version"], sources, { inline: true });
}

/** Without these, `uv run` keeps an old build after a change to Rust code or a new tag. */
export function addCacheKeys(pyproject: TomlEditor): void {
  const files = ["pyproject.toml", "Cargo.toml", "Cargo.lock", "build.rs", "src/**/*.rs"];
  const keys = [...files.map((file) => ({ file })), { git: { commit: true, tags: true } }];
  if (pyproject.get("tool", "uv", "cache-keys") !== undefined) return;
  pyproject.set(["tool", "uv", "cache-keys"], keys, { inline: true });
}
