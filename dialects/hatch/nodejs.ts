import { resolve } from "node:path";
import * as v from "valibot";
import {
  checkSchemaSync,
  type DialectContext,
  type KeyPath,
  messageOf,
  type Person,
  type ProviderContext,
  type Rule,
  valueAt,
} from "../../core/sdk.ts";
import { peopleIn } from "../../providers/text/people.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";
import { dynamicFields } from "../shared/tool.ts";

const FIELDS = [
  "name",
  "description",
  "license",
  "authors",
  "maintainers",
  "keywords",
  "urls",
] as const;

/** The keys of `package.json` behind each field. What the others hold does not matter to it. */
const KEYS = {
  name: ["name"],
  description: ["description"],
  license: ["license"],
  authors: ["author", "contributors"],
  maintainers: ["contributors"],
  keywords: ["keywords"],
  urls: ["homepage", "bugs", "repository"],
};

const text = v.optional(v.string());
const hookSchema = v.object({
  path: v.optional(v.string(), "package.json"),
  fields: v.optional(v.array(v.string())),
  "contributors-as-maintainers": v.optional(v.boolean(), true),
  "homepage-label": v.optional(v.string(), "Homepage"),
  "bugs-label": v.optional(v.string(), "Bug Tracker"),
  "repository-label": v.optional(v.string(), "Repository"),
});

const person = v.union([v.string(), v.object({ name: v.string(), email: text })]);
const link = v.optional(v.union([v.string(), v.object({ url: text })]));
const packageSchema = v.object({
  name: text,
  description: text,
  license: text,
  keywords: v.optional(v.array(v.string())),
  author: v.optional(person),
  contributors: v.optional(v.array(person), []),
  homepage: text,
  bugs: link,
  repository: link,
});

type Hook = v.InferOutput<typeof hookSchema>;
type Package = v.InferOutput<typeof packageSchema>;

/** hatch-nodejs-version's metadata hook, whose table stands at `path`. */
export function nodejsRules({ pyproject, wants }: DialectContext, path: KeyPath): Rule[] {
  if (!FIELDS.some(wants)) return [];
  const hook = readTable(pyproject, path, hookSchema);
  return FIELDS.filter((field) => hook.fields?.includes(field) ?? true).map((field) => {
    const source = computedSource("nodejs", pyproject.locate(...path), async (context) => {
      const value = metadataOf(await readPackage(hook.path, KEYS[field], context), hook)[field];
      const isReplacing = !dynamicFields({ pyproject }).includes(field);
      if (isReplacing && Object.keys(value ?? {}).length === 0)
        return pyproject.get("project", field);
      return value ?? context.nothing(`${hook.path} has no value for \`${field}\``);
    });
    return { field, sources: [source], optional: true };
  });
}

async function readPackage(
  path: string,
  keys: readonly string[],
  context: ProviderContext<unknown>,
): Promise<Package> {
  const location = { file: resolve(context.root, path) };
  let data: unknown;
  try {
    data = JSON.parse(await context.readText(path));
  } catch (error) {
    // A missing file too: the rules are optional, so "nothing here" would pass in silence.
    throw context.error(`cannot read ${path}: ${messageOf(error)}`, {
      help: "correct the file, or the hook's `path`",
    });
  }
  const needed = Object.fromEntries(keys.map((key) => [key, valueAt(data, [key])]));
  return checkSchemaSync(packageSchema, needed, { name: path, locate: () => location });
}

function metadataOf(data: Package, hook: Hook): Record<(typeof FIELDS)[number], unknown> {
  const author = data.author === undefined ? [] : peopleOf(data.author);
  const contributors = data.contributors.flatMap(peopleOf);
  const areMaintainers = hook["contributors-as-maintainers"];
  const { bugs, repository } = data;
  const urls = [
    [hook["homepage-label"], data.homepage],
    [hook["bugs-label"], typeof bugs === "string" ? bugs : bugs?.url],
    [
      hook["repository-label"],
      typeof repository === "string" ? expand(repository) : repository?.url,
    ],
  ];
  return {
    name: data.name,
    description: data.description,
    license: data.license,
    keywords: data.keywords,
    authors: areMaintainers ? author : [...author, ...contributors],
    maintainers: areMaintainers ? contributors : [],
    urls: Object.fromEntries(urls.filter(([, url]) => url !== undefined)),
  };
}

/** npm writes a person as `Name <address> (web site)`, or as an object. */
function peopleOf(someone: v.InferOutput<typeof person>): Person[] {
  if (typeof someone === "string") return peopleIn(someone.split("(")[0] ?? "");
  const { name, email } = someone;
  return email === undefined ? peopleOf(name) : peopleIn(`${name} <${email}>`);
}

const HOSTS = new Map([
  ["github", "github.com"],
  ["gist", "gist.github.com"],
  ["gitlab", "gitlab.com"],
  ["bitbucket", "bitbucket.org"],
]);

/** npm's short forms: `user/repo` and `gitlab:user/repo`. */
function expand(repository: string): string {
  const colon = repository.indexOf(":");
  const host = HOSTS.get(colon === -1 ? "github" : repository.slice(0, colon));
  return host === undefined ? repository : `https://${host}/${repository.slice(colon + 1)}`;
}
