import { DynametaError, located, quote } from "../diagnostics/diagnostic.ts";
import { isInside, relativePosix } from "../files/paths.ts";
import { isTable } from "../files/toml.ts";
import { FIELDS } from "../project/fields.ts";
import { normalizeRequirement } from "../standards/requirement.ts";
import type { FieldResolver } from "./field-resolver.ts";
import type { AnyProvider, GeneratedFile, ProviderContext, Source } from "./provider.ts";
import { nameOf } from "./provider-loader.ts";
import type { Session } from "./session.ts";

/** What the providers want installed before they run. */
export async function collectBuildRequirements(resolver: FieldResolver): Promise<string[]> {
  const requirements = await fromEverySource(
    resolver,
    ({ buildRequires }, context) =>
      typeof buildRequires === "function" ? buildRequires(context) : buildRequires,
    (item, source) => {
      if (typeof item !== "string") throw wrongShape(source, "buildRequires", "requirements");
      return located(source.location, () => normalizeRequirement(item));
    },
  );
  return [...new Set(requirements)];
}

/** The files that providers add to the archives. Our own sdists hold them already. */
export async function collectGeneratedFiles(
  resolver: FieldResolver,
  { opened }: Session,
): Promise<GeneratedFile[]> {
  const { files, root, sdist } = opened;
  if (sdist?.record !== undefined) {
    return sdist.record.generatedFiles.map((path) => ({ path, text: files.readText(path) }));
  }
  const generated = await fromEverySource(
    resolver,
    (provider, context) => provider.generateFiles?.(context),
    (item, source) => {
      if (!isTable(item) || typeof item.path !== "string" || typeof item.text !== "string") {
        throw wrongShape(source, "generateFiles", "`{ path, text }`");
      }
      const file = files.absolute(item.path);
      if (!isInside(root, file) || file === root) {
        throw new DynametaError(`the generated file ${quote(item.path)} is outside the project`, {
          location: source.location,
          help: "give a path below the directory of pyproject.toml",
        });
      }
      return { path: relativePosix(root, file), text: item.text };
    },
  );
  // As in a fallback list, the first source wins.
  return generated.filter(
    (file, index) => generated.findIndex(({ path }) => path === file.path) === index,
  );
}

async function fromEverySource<Item>(
  resolver: FieldResolver,
  hook: (provider: AnyProvider, context: ProviderContext<never>) => unknown,
  check: (item: unknown, source: Source) => Item,
): Promise<Item[]> {
  const items: Item[] = [];
  for (const field of FIELDS) {
    for (const rule of (await resolver.rules.candidates(field)).flat()) {
      for (const source of rule.sources) {
        const result = await resolver.runner.callHook(source, rule, resolver.sideTask(field), hook);
        items.push(...[result ?? []].flat().map((item) => check(item, source)));
      }
    }
  }
  return items;
}

function wrongShape(source: Source, hook: string, items: string): DynametaError {
  return new DynametaError(
    `\`${hook}\` of the ${quote(nameOf(source))} provider must give a list of ${items}`,
    {
      location: source.location,
      help: "this is a fault in the provider: report it to its authors",
    },
  );
}
