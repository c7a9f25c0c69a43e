/** What the plugins that take a version from git have in common. */

import * as v from "valibot";
import {
  type AnyProvider,
  type KeyPath,
  type Location,
  type ProviderContext,
  quote,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { needsRunningSource } from "./needs-running.ts";

export interface PluginSettings {
  readonly table: Table;
  locate(path: KeyPath): Location;
}

/** The plugin's source, or a refusal if a setting is none of those that `schema` reads. */
export function pluginSource(
  provider: AnyProvider,
  schema: v.GenericSchema,
  { table, locate }: PluginSettings,
): Source {
  const [issue] = v.safeParse(schema, table).issues ?? [];
  if (issue === undefined) return new Source(provider, table, locate([]));
  const path = (issue.path ?? []).map(({ key }) => key as string | number);
  const setting = quote(path.join("."));
  const note =
    issue.expected === "never"
      ? `dynameta does not read ${setting}`
      : `dynameta reads ${setting} only if it is ${issue.expected ?? "simpler"}`;
  return needsRunningSource(`${provider.name} with these settings`, locate(path), [note]);
}

export function repositoryOf(context: ProviderContext<unknown>): Repository | undefined {
  const top = findWorkTree(context.root);
  return top === undefined ? undefined : new Repository(top, context);
}

/** An error, since "nothing here" would pass on to the placeholder that stands beside a plugin. */
export function noHistory(
  { error }: ProviderContext<unknown>,
  tool: string,
  reason = "the project is in no git repository",
): Error {
  return error(`${tool} takes the version from git, but ${reason}`, {
    help: "build from a git checkout with its tags or from an sdist, or pass `-C version=X`",
  });
}

/** For a file that the plugin would change while it builds, and that keeps its placeholder here. */
export function warnOfUnwritten(
  { warn }: ProviderContext<unknown>,
  tool: string,
  path: string,
): void {
  warn(`${tool} would put the version into ${quote(path)}, and dynameta does not`, {
    help: "let that file call `importlib.metadata.version()`, or write one with `version-file` of the `git` source",
  });
}
