import { quote, Source, type Warn } from "../../core/sdk.ts";
import type { Config } from "../../static-python/configparser.ts";
import type { PackageDirectories } from "../../static-python/evaluate/finder.ts";
import { computedSource } from "../shared/computed-source.ts";
import { dictionaryOf, entriesOf, listOf, type Option, optionsOf } from "./cfg-options.ts";
import { attrSource, extrasSource, type Keywords, textSource } from "./directives.ts";

const ALIASES = new Map([
  ["home_page", "url"],
  ["summary", "description"],
  ["classifier", "classifiers"],
]);
/** setuptools ignores these in `[metadata]`, where people often put them. */
const IN_OPTIONS = ["install_requires", "python_requires", "entry_points", "extras_require"];
const MAY_BE_FILE = ["description", "long_description", "classifiers", "entry_points"];
const LISTS = ["keywords", "classifiers", "license_files"];

/** `setup.cfg`, read by setuptools' rules. */
export class SetupCfg {
  readonly #config: Config;

  constructor(config: Config) {
    this.#config = config;
  }

  packageDirectories(): PackageDirectories {
    const options = optionsOf(this.#config, "options");
    const given = options.get("package_dir");
    const where = optionsOf(this.#config, "options.packages.find").get("where");
    const isFound = options.get("packages")?.raw.startsWith("find") && where !== undefined;
    const [found] = isFound ? listOf(where.text()) : [];
    return { ...(found === undefined ? {} : { "": found }), ...(given && dictionaryOf(given)) };
  }

  warnOfMisplaced(warn: Warn): void {
    for (const [key, { location }] of optionsOf(this.#config, "metadata")) {
      if (!IN_OPTIONS.includes(key)) continue;
      warn(`${quote(key)} has no effect under \`[metadata]\``, {
        location,
        help: "move it to `[options]`",
      });
    }
  }

  async keywords(directories: PackageDirectories): Promise<Keywords> {
    const keywords: Keywords = new Map();
    const metadata = [...optionsOf(this.#config, "metadata")].filter(
      ([key]) => !IN_OPTIONS.includes(key),
    );
    const options = [...optionsOf(this.#config, "options")].filter(
      ([key]) => IN_OPTIONS.includes(key) && key !== "extras_require",
    );
    for (const [key, option] of [...metadata, ...options]) {
      const keyword = ALIASES.get(key) ?? key;
      const isUnset = option.raw === "" && keyword !== "license_files";
      if (isUnset || keywords.has(keyword)) continue;
      keywords.set(keyword, await sourceOf(keyword, option, directories));
    }

    const extras = [...entriesOf(this.#config, "options.extras_require")];
    if (extras[0] !== undefined) {
      const sources = new Map(extras.map(([name, option]) => [name, requirementsSource(option)]));
      keywords.set("extras_require", extrasSource(sources, extras[0][1].location));
    }
    const groups = [...entriesOf(this.#config, "options.entry_points")];
    if (groups[0] !== undefined && !keywords.has("entry_points")) {
      const read = () =>
        Object.fromEntries(groups.map(([name, { text }]) => [name, listOf(text())]));
      keywords.set("entry_points", computedSource("setup.cfg", groups[0][1].location, read));
    }
    return keywords;
  }
}

async function sourceOf(
  keyword: string,
  option: Option,
  directories: PackageDirectories,
): Promise<Source> {
  const { raw, text, location } = option;
  if (keyword === "install_requires") return requirementsSource(option);
  if (keyword === "version" && raw.startsWith("attr:")) {
    return attrSource(text().slice("attr:".length), directories, location);
  }
  if (raw.startsWith("file:")) {
    if (keyword === "version") return new Source("file", { file: pathsOf(option) }, location);
    if (MAY_BE_FILE.includes(keyword)) return textSource(pathsOf(option), location);
  }
  return computedSource("setup.cfg", location, (context) => {
    if (keyword === "license" && raw.startsWith("file:")) {
      throw context.error("setuptools takes no `file:` for `license`", {
        help: "name the file in `license_files`",
      });
    }
    if (keyword === "project_urls") return dictionaryOf(option);
    return LISTS.includes(keyword) ? listOf(text()) : text();
  });
}

/** On a single line `;` separates requirements, so a marker needs a line of its own. */
function requirementsSource(option: Option): Source {
  const { raw, text, location } = option;
  if (raw.startsWith("file:")) return new Source("file", { file: pathsOf(option) }, location);
  return computedSource("setup.cfg", location, (context) => {
    const items = listOf(text(), ";");
    const isMarker = /^(?:python|platform|sys|os|implementation)_[a-z_]+\s*[<>=!~]+\s*["']/;
    if (!raw.includes("\n") && isMarker.test(items[1] ?? "")) {
      throw context.error(
        "on the key's own line, `;` separates requirements and starts no marker",
        {
          help: "put the requirement on an indented line below the key",
        },
      );
    }
    return items;
  });
}

function pathsOf({ text }: Option): string[] {
  return listOf(text().slice("file:".length).replaceAll("\n", ","));
}
