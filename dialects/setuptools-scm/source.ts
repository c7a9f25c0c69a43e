import { basename, join, resolve } from "node:path";
import * as v from "valibot";
import {
  checkSchemaSync,
  defineProvider,
  formatVersion,
  type GeneratedFile,
  isInside,
  type Location,
  quote,
  relativePosix,
  requireVersion,
  Source,
  statIfExists,
  type Table,
} from "../../core/sdk.ts";
import { ARCHIVAL_FILE, readArchival } from "../../providers/git/archival.ts";
import { buildTime, type Revision } from "../../providers/git/revision.ts";
import { applySchemes } from "../../providers/git/schemes.ts";
import { versionFile } from "../../providers/git/version-file.ts";
import { findWorkTree, isWorkTree } from "../../providers/git/work-tree.ts";
import { fallbackVersion } from "../shared/git-describe.ts";
import {
  effectiveOptions,
  type ScmContext,
  type ScmOptions,
  scmSchema,
  scmVariable,
  tomlVariable,
} from "./options.ts";
import { scmRevision } from "./repository.ts";
import { type ScmTags, scmTags } from "./tags.ts";

const OTHER_SYSTEMS = [".hg", ".hg_archival.txt", ".jj"];

const pretendedMetadata = v.strictObject({
  tag: v.optional(v.string()),
  distance: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0))),
  node: v.optional(v.string()),
  dirty: v.optional(v.boolean()),
  branch: v.optional(v.string()),
  node_date: v.optional(v.date()),
  time: v.optional(v.date()),
});

const provider = defineProvider({
  name: "setuptools-scm",
  options: scmSchema,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const options = await effectiveOptions(context);
    const pretended = await scmVariable(context, options, "PRETEND_VERSION");
    if (pretended !== undefined) return pretended;
    const tags = await scmTags(options);
    const revision = await findRevision(context, options, tags);
    return revision === undefined
      ? withoutHistory(context, options, tags)
      : versionOf(revision, context, options, tags);
  },
  async generateFiles(context) {
    const options = await effectiveOptions(context);
    const files: GeneratedFile[] = [];
    if (options.write_to) {
      const path = await fromScmRoot(context, options.root ?? ".", options.write_to);
      files.push(await versionFile(context, path, options.write_to_template));
    }
    if (options.version_file) {
      files.push(await versionFile(context, options.version_file, options.version_file_template));
    }
    return files;
  },
});

/** The version that setuptools-scm gives with `options`, which are its own keys. */
export function scmSource(
  options: Table,
  location: Location,
  locateOption?: Source["locateOption"],
): Source {
  return new Source(provider, options, location, locateOption);
}

async function findRevision(
  context: ScmContext,
  options: ScmOptions,
  tags: ScmTags,
): Promise<Revision | undefined> {
  const root = resolve(context.root, options.root ?? ".");
  const top = options.search_parent_directories ? findWorkTree(root) : root;
  if (top !== undefined && isWorkTree(top)) return scmRevision(top, context, options, tags);
  const other = OTHER_SYSTEMS.find((name) => statIfExists(join(root, name)) !== undefined);
  if (other !== undefined) {
    throw context.error(`the project has ${quote(other)}, and dynameta reads only git`, {
      help: "give the version with `-C version=X` or SETUPTOOLS_SCM_PRETEND_VERSION",
    });
  }
  return archivedRevision(context.root, context, tags) ?? archivedRevision(root, context, tags);
}

function archivedRevision(
  directory: string,
  context: ScmContext,
  tags: ScmTags,
): Revision | undefined {
  const archival = readArchival(directory);
  if (archival === undefined) return undefined;
  const { file, description, commit } = archival;
  context.origin({ file });
  if (description !== undefined) {
    return { ...description, tag: tags.require(description.tag), dirty: false };
  }
  const tag = archival.tags.map(tags.read).find((version) => version !== undefined);
  if (tag !== undefined) return { tag, distance: 0, dirty: false };
  if (commit === undefined) return undefined;
  context.warn(`${ARCHIVAL_FILE} names no version tag, so the version is setuptools-scm's guess`, {
    help: "archive a tagged commit, or add `describe-name` to the file",
  });
  return { tag: requireVersion("0.0"), distance: 0, dirty: false, node: commit };
}

async function versionOf(
  revision: Revision,
  context: ScmContext,
  options: ScmOptions,
  tags: ScmTags,
): Promise<string> {
  const { tag, node_date, time, ...pretended } = checkSchemaSync(
    pretendedMetadata,
    (await tomlVariable(context, options, "PRETEND_METADATA")) ?? {},
    { name: "SETUPTOOLS_SCM_PRETEND_METADATA", locate: () => context.location },
  );
  return applySchemes(
    {
      ...revision,
      ...pretended,
      tag: tag === undefined ? revision.tag : requireVersion(tag),
      date: node_date ?? revision.date,
    },
    // Of a list, the first scheme that answers is used, and each of these always does.
    { version: [options.version_scheme].flat()[0], local: options.local_scheme },
    {
      project: context,
      now: () => time ?? buildTime(context.environment),
      versionIn: (name) => tags.match(name)?.version,
      continuesDevTags: false,
    },
  );
}

function withoutHistory(context: ScmContext, options: ScmOptions, tags: ScmTags): unknown {
  const { parentdir_prefix_version: prefix, fallback_version: fallback } = options;
  const folder = basename(context.root);
  if (prefix !== undefined && folder.startsWith(prefix)) {
    const version = tags.read(folder.slice(prefix.length));
    if (version !== undefined) return formatVersion(version);
  }
  const root = resolve(context.root, options.root ?? ".");
  const enclosing = findWorkTree(context.root);
  const reason =
    enclosing === undefined
      ? `there is no git repository at ${quote(root)}`
      : `the git repository is not at \`root\`; to use it, set \`root = "${relativePosix(context.root, enclosing) || "."}"\``;
  return fallbackVersion(context, "fallback_version", fallback, reason) ?? context.nothing(reason);
}

/** `write_to` starts at `root`. An sdist has lost the folders from there down to the project. */
async function fromScmRoot(context: ScmContext, root: string, path: string): Promise<string> {
  const top = resolve(context.root, root);
  const target = resolve(top, path);
  if (isInside(context.root, target) || !(await context.exists("PKG-INFO"))) return target;
  const depth = relativePosix(top, context.root).split("/").length;
  return relativePosix(top, target).split("/").slice(depth).join("/");
}
