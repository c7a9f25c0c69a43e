import { type Location, Nothing, type ProviderContext, quote, Source } from "../../core/sdk.ts";
import type { PackageDirectories } from "../../static-python/evaluate/finder.ts";
import { computedSource } from "../shared/computed-source.ts";

/** Arguments of `setup()`. Each source gives the value as that function would take it. */
export type Keywords = Map<string, Source>;

/** The `attr` directive. */
export async function attrSource(
  attr: string,
  directories: PackageDirectories,
  location: Location,
): Promise<Source> {
  const { setuptoolsAttr } = await import("../../providers/attr/provider.ts");
  return new Source(setuptoolsAttr, { attr: attr.trim(), "package-dir": directories }, location);
}

/** The `file` directive: the files' texts, a newline between them. A missing one is skipped. */
export function textSource(paths: readonly string[], location: Location): Source {
  const { provider } = computedSource("file", location, async (context) => {
    const texts: string[] = [];
    const missing: string[] = [];
    for (const path of paths) {
      if (await context.exists(path)) texts.push(await context.readText(path));
      else missing.push(`${quote(path)} does not exist`);
    }
    if (texts.length === 0) return context.nothing(missing.join("; "));
    for (const fault of missing) context.warn(fault, { help: "correct the path, or remove it" });
    return texts.join("\n");
  });
  return new Source(provider, { file: paths }, location);
}

/** `extras_require`, from a source for each extra. */
export function extrasSource(extras: ReadonlyMap<string, Source>, location: Location): Source {
  return computedSource("setuptools", location, async (context: ProviderContext<unknown>) => {
    const entries: [string, unknown][] = [];
    for (const [key, source] of extras) {
      const value = await context.resolveSource(source, { field: "optional-dependencies", key });
      if (value instanceof Nothing) return value;
      entries.push([key, value]);
    }
    return Object.fromEntries(entries);
  });
}
