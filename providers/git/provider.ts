import { join } from "node:path";
import * as v from "valibot";
import {
  defineProvider,
  isInside,
  Nothing,
  type ProviderContext,
  parseVersion,
  quote,
  relativePosix,
} from "../../core/sdk.ts";
import { option } from "../option.ts";
import { ARCHIVAL_FILE, type Archival, readArchival } from "./archival.ts";
import { findNearestTag, highestTag, type TagReader } from "./nearest-tag.ts";
import { Repository } from "./repository.ts";
import { buildTime, type Revision } from "./revision.ts";
import { applySchemes, localSchemeName, versionSchemeName } from "./schemes.ts";
import { compileTagPattern } from "./tag-pattern.ts";
import { versionFile } from "./version-file.ts";
import { findWorkTree } from "./work-tree.ts";

const options = v.strictObject({
  git: v.pipe(v.literal(true), v.description("Take the version from the nearest tag")),
  "tag-prefix": option(v.string(), "What this project's tags start with, such as `core/`"),
  "tag-regex": option(
    v.string(),
    "A Python regex; its only group, or `version`, is a tag's version",
  ),
  "version-scheme": v.optional(
    v.pipe(
      versionSchemeName,
      v.description("The version after a tag, as in setuptools-scm; default `guess-next-dev`"),
    ),
  ),
  "local-scheme": v.optional(
    v.pipe(
      v.union([localSchemeName, v.array(localSchemeName)]),
      v.check(
        (names) => [names].flat().some((name) => name !== "fail-on-uncommitted-changes"),
        'add a scheme that gives the local part, as in ["fail-on-uncommitted-changes", "node-and-date"]',
      ),
      v.description("The part after `+`, as in setuptools-scm; default `node-and-date`"),
    ),
  ),
  "version-file": option(v.string(), "A file that gets the version, in the archives only"),
  "version-file-template": option(v.string(), "Its text, with `{version}` and `{version_tuple}`"),
});

type Context = ProviderContext<v.InferOutput<typeof options>>;

export default defineProvider({
  name: "git",
  description: "A version from the nearest git tag",
  options,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const { "tag-prefix": prefix = "", "tag-regex": regex } = context.options;
    const pattern = regex === undefined ? undefined : await compileTagPattern(regex);
    const revision = await findRevision(context, (name) => {
      if (!name.startsWith(prefix)) return undefined;
      const rest = name.slice(prefix.length);
      return parseVersion(pattern === undefined ? rest : (pattern(rest)?.version ?? ""));
    });
    if (revision instanceof Nothing) return revision;
    return applySchemes(
      revision,
      { version: context.options["version-scheme"], local: context.options["local-scheme"] },
      {
        project: context,
        now: () => buildTime(context.environment),
        versionIn: (name) => /v?\d.*/.exec(name)?.[0],
        continuesDevTags: true,
      },
    );
  },
  async generateFiles(context) {
    const { "version-file": path, "version-file-template": template } = context.options;
    return path === undefined ? [] : [await versionFile(context, path, template)];
  },
});

async function findRevision(context: Context, readTag: TagReader): Promise<Revision | Nothing> {
  const top = findWorkTree(context.root);
  // An archive that was unpacked inside some repository knows its version better than that does.
  const archival = top === context.root ? undefined : await findArchival(context, top);
  if (archival !== undefined) return fromArchival(archival, context, readTag);
  if (top === undefined) {
    return context.nothing(
      `the project is in no git repository, and has no ${ARCHIVAL_FILE} from \`git archive\``,
    );
  }
  return fromRepository(new Repository(top, context), context, readTag);
}

async function findArchival(context: Context, top?: string): Promise<Archival | undefined> {
  const own = readArchival(context.root);
  if (own !== undefined || top !== undefined) return own;
  const { findWorkspaceRoot } = await import("../cargo/workspace.ts");
  const workspace = findWorkspaceRoot(context.root);
  return workspace !== undefined && isInside(workspace, context.root)
    ? readArchival(workspace)
    : undefined;
}

async function fromRepository(
  repository: Repository,
  context: Context,
  readTag: TagReader,
): Promise<Revision | Nothing> {
  const { top } = repository;
  const pyproject = relativePosix(top, join(context.root, "pyproject.toml"));
  const isTracked = top === context.root || repository.tracks(pyproject);
  const reading = Promise.all([findNearestTag(repository, readTag), repository.status()]);
  // Nothing that is wrong with the history matters until it is known to be this project's.
  await Promise.allSettled([isTracked, reading]);
  if (!(await isTracked)) {
    return context.nothing(`the repository at ${quote(top)} does not track ${quote(pyproject)}`);
  }
  const [nearest, { branch, dirty }] = await reading;
  if (nearest === undefined)
    return context.nothing(`the history of HEAD has no ${wantedTag(context)}`);
  const { tag, distance, head } = nearest;
  return { tag, distance, dirty, branch, node: `g${head.id}`, date: head.date };
}

function fromArchival(
  { file, commit, date, description, tags }: Archival,
  context: Context,
  readTag: TagReader,
): Revision | Nothing {
  context.origin({ file });
  const node = commit === undefined ? description?.node : `g${commit}`;
  const exact = highestTag(tags, readTag);
  if (exact !== undefined) return { tag: exact, distance: 0, dirty: false, node, date };
  const tag = description && readTag(description.tag);
  if (description === undefined || tag === undefined) {
    return context.nothing(`${ARCHIVAL_FILE} names no ${wantedTag(context)}`);
  }
  return { tag, distance: description.distance, dirty: false, node, date };
}

function wantedTag({ options }: Context): string {
  const { "tag-prefix": prefix = "", "tag-regex": regex } = options;
  if (regex === undefined) return `version tag like ${quote(`${prefix}1.0.0`)}`;
  return `tag that ${prefix ? `starts with ${quote(prefix)} and then ` : ""}matches ${quote(regex)}`;
}
