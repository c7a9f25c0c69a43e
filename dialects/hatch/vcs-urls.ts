import * as v from "valibot";
import {
  type DialectContext,
  defineProvider,
  type KeyPath,
  type Rule,
  Source,
} from "../../core/sdk.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { formatPython } from "../../static-python/patterns/format.ts";
import { readTable } from "../shared/computed-source.ts";

const schema = v.object({ urls: v.optional(v.record(v.string(), v.string()), {}) });

const provider = defineProvider<v.InferOutput<typeof schema>>({
  name: "hatch-vcs",
  uses: "environment",
  async resolve(context) {
    const urls = Object.entries(context.options.urls);
    const named: Record<string, string> = {};
    if (urls.some(([, url]) => url.includes("{commit_hash"))) {
      const top = findWorkTree(context.root);
      if (top === undefined) return context.nothing("`{commit_hash}` needs a git repository");
      named.commit_hash = (await new Repository(top, context).run(["rev-parse", "HEAD"])).trim();
    }
    return Object.fromEntries(
      urls.map(([label, url]) => [label, formatPython(url, { positional: [], named })]),
    );
  },
});

/** hatch-vcs's metadata hook, whose table stands at `path`. */
export function vcsUrlRules({ pyproject, wants }: DialectContext, path: KeyPath): Rule[] {
  if (!wants("urls")) return [];
  const source = new Source(
    provider,
    readTable(pyproject, path, schema),
    pyproject.locate(...path),
  );
  return [{ field: "urls", sources: [source] }];
}
