import { join, resolve } from "node:path";
import * as v from "valibot";
import {
  checkSchemaSync,
  DynametaError,
  type ProviderContext,
  readTextFile,
  relativePosix,
  statIfExists,
  type Table,
  TomlDocument,
  variableSuffix,
} from "../../core/sdk.ts";
import { localSchemeName, versionSchemeName } from "../../providers/git/schemes.ts";

const text = v.optional(v.string());
const flag = v.optional(v.boolean());
const command = v.optional(v.union([v.string(), v.array(v.string())]));

const NEEDS_PYTHON =
  "anything else is Python code, which dynameta does not run; give `version` a source in [tool.dynameta.dynamic]";
const pythonCode = v.optional(v.never(`remove this key; ${NEEDS_PYTHON}`));

function schemes<const Name extends string>({ options }: { options: Name[] }) {
  const name = v.picklist(options);
  const expected = `expected one of ${options.join(", ")}; ${NEEDS_PYTHON}`;
  return v.optional(v.union([name, v.array(name)], expected));
}

/** The keys of `[tool.setuptools_scm]`. */
export const scmSchema = v.strictObject({
  root: text,
  search_parent_directories: flag,
  version_scheme: schemes(versionSchemeName),
  local_scheme: schemes(localSchemeName),
  tag_regex: text,
  tag: v.optional(v.strictObject({ prefix: text, strict: flag, regex: text })),
  git_describe_command: command,
  scm: v.optional(
    v.strictObject({
      git: v.optional(
        v.strictObject({
          describe_command: command,
          pre_parse: v.optional(
            v.picklist([
              "warn_on_shallow",
              "fail_on_shallow",
              "fetch_on_shallow",
              "fail_on_missing_submodules",
            ]),
          ),
          distance_scope: v.optional(v.union([v.boolean(), v.array(v.string())])),
          distance_count: v.optional(v.picklist(["full-history", "first-parent"])),
        }),
      ),
    }),
  ),
  parentdir_prefix_version: text,
  fallback_version: text,
  version_file: text,
  version_file_template: text,
  write_to: text,
  write_to_template: text,
  dist_name: text,
  project_path: text,
  parse: pythonCode,
  version_cls: pythonCode,
  // None of these changes the normalised version that a build gets.
  relative_to: text,
  fallback_root: text,
  normalize: flag,
  write_to_source: flag,
});

export type ScmOptions = v.InferOutput<typeof scmSchema>;
export type ScmContext = ProviderContext<ScmOptions>;

const OVERRIDES_FILE = ".config/python-vcs-versioning.toml";

/** The table's options, under those of the repository's file and of the environment. */
export async function effectiveOptions(context: ScmContext): Promise<ScmOptions> {
  const fromEnvironment = await tomlVariable(context, context.options, "OVERRIDES");
  const overrides = { ...overridesInFile(context), ...fromEnvironment };
  if (Object.keys(overrides).length === 0) return context.options;
  return checkSchemaSync(
    scmSchema,
    { ...context.options, ...overrides },
    { name: `SETUPTOOLS_SCM_OVERRIDES or ${OVERRIDES_FILE}`, locate: () => context.location },
  );
}

function overridesInFile({ root, options }: ScmContext): Table | undefined {
  const top = resolve(root, options.root ?? ".");
  const file = join(top, OVERRIDES_FILE);
  if (!statIfExists(file)?.isFile()) return undefined;
  const key = options.project_path || relativePosix(top, root) || ".";
  return new TomlDocument(readTextFile(file), file).table(key);
}

/** A variable such as `SETUPTOOLS_SCM_PRETEND_VERSION`, in the most specific spelling that is set. */
export async function scmVariable(
  { environment, project }: ScmContext,
  options: ScmOptions,
  setting: string,
): Promise<string | undefined> {
  const general = [`SETUPTOOLS_SCM_${setting}`, `VCS_VERSIONING_${setting}`];
  const suffix = variableSuffix(options.dist_name ?? (await project("name")));
  const names = [...general.map((name) => `${name}_FOR_${suffix}`), ...general];
  return names.map((name) => environment[name]).find((value) => value !== undefined) || undefined;
}

/** Such a variable that holds TOML: an inline table, or a document. */
export async function tomlVariable(
  context: ScmContext,
  options: ScmOptions,
  setting: string,
): Promise<Table | undefined> {
  const toml = (await scmVariable(context, options, setting))?.trim();
  if (toml === undefined) return undefined;
  try {
    return toml.startsWith("{")
      ? new TomlDocument(`value = ${toml}`, setting).table("value")
      : new TomlDocument(toml, setting).data;
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    throw context.error(`SETUPTOOLS_SCM_${setting} holds ${error.message}`, {
      help: 'write an inline table, as in `{key = "value"}`',
    });
  }
}
