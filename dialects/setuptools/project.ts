/** A setuptools project's three files, each read once however many ask. */

import { join } from "node:path";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { readerOf } from "../../core/resolve/session.ts";
import {
  isTable,
  type Location,
  type ProjectReader,
  type TomlDocument,
  type Warn,
} from "../../core/sdk.ts";
import {
  type Config,
  interpolate,
  parseConfig,
  sectionOf,
} from "../../static-python/configparser.ts";
import { hasTool, requires } from "../shared/tool.ts";
import { optionsOf } from "./cfg-options.ts";
import type { SetupCall, SetupKeyword } from "./setup-call.ts";

export interface ProjectTree extends ProjectReader {
  readonly pyproject: TomlDocument;
}

/** A setting, from whichever file. Its value is the reason, if only running setup.py could tell. */
export interface Given {
  readonly value: unknown;
  readonly location: Location;
}

const SCM = /\bsetuptools[-_.]scm\b/i;

/** The other name that setup.cfg accepts for an argument. */
const CFG_ALIASES: Readonly<Record<string, string>> = { url: "home_page", platforms: "platform" };

const projects = new WeakMap<TomlDocument, SetuptoolsProject>();

export function setuptoolsProject(tree: ProjectTree): SetuptoolsProject {
  const project = projects.get(tree.pyproject) ?? new SetuptoolsProject(tree);
  projects.set(tree.pyproject, project);
  return project;
}

export function openedSetuptools({ files, pyproject }: OpenedProject): SetuptoolsProject {
  return setuptoolsProject({ ...readerOf(files), pyproject });
}

/**
 * Whether `setup.py` or `setup.cfg` speak for the project. Those of a maturin project do not: they
 * configure linters, or tell dependency scanners a name.
 */
export async function hasSetupFiles(
  tree: ProjectTree & { readonly builder: string },
): Promise<boolean> {
  const { exists, readText, pyproject, builder } = tree;
  const isOurs = builder === "dynameta" && pyproject.get("tool", "maturin") === undefined;
  if (builder !== "setuptools" && !isOurs) return false;
  if (await exists("setup.py")) return true;
  if (!(await exists("setup.cfg"))) return false;
  return /^[ \t]*\[(?:metadata|options|egg_info)\b/m.test(await readText("setup.cfg"));
}

/** The dotted name of the build tool's function whose result the keyword is given. */
export function calledName(keyword: SetupKeyword | undefined): string | undefined {
  return keyword?.call?.name;
}

function spellings(name: string): string[] {
  return [name, name.replaceAll("_", "-")];
}

export class SetuptoolsProject {
  readonly #tree: ProjectTree;
  #script: Promise<string> | undefined;
  #call: Promise<SetupCall> | undefined;
  #config: Promise<Config> | undefined;

  constructor(tree: ProjectTree) {
    this.#tree = tree;
  }

  get pyproject(): TomlDocument {
    return this.#tree.pyproject;
  }

  /** The text of setup.py, or none. A search of it is much cheaper than `setupCall`. */
  script(): Promise<string> {
    const { exists, readText } = this.#tree;
    this.#script ??= exists("setup.py").then((is) => (is ? readText("setup.py", "python") : ""));
    return this.#script;
  }

  /** Whether the script has a match, or is handed a keyword that matches through `**options`. */
  async mentions(pattern: string | RegExp): Promise<boolean> {
    const matches = (text: string) =>
      typeof pattern === "string" ? text.includes(pattern) : pattern.test(text);
    const script = await this.script();
    if (matches(script)) return true;
    return script.includes("**") && [...(await this.setupCall()).keywords.keys()].some(matches);
  }

  setupCall(): Promise<SetupCall> {
    this.#call ??= this.script().then(async (text) =>
      text === ""
        ? { keywords: new Map(), hidden: undefined }
        : (await import("./setup-call.ts")).readSetupCall(this.#tree, text),
    );
    return this.#call;
  }

  setupCfg(): Promise<Config> {
    const { root, exists, readText } = this.#tree;
    this.#config ??= exists("setup.cfg").then(async (isThere) => {
      if (!isThere) return new Map();
      return parseConfig(await readText("setup.cfg"), join(root, "setup.cfg"));
    });
    return this.#config;
  }

  /** An argument of `setup()`, or else its key of setup.cfg's `[metadata]` as it is written. */
  async metadataArgument(keyword: string): Promise<Given | undefined> {
    const isInScript = await this.mentions(new RegExp(`\\b${keyword}\\b`));
    const given = isInScript ? (await this.setupCall()).keywords.get(keyword) : undefined;
    if (given?.partial) return { value: given.partial, location: given.location };
    const options = optionsOf(await this.setupCfg(), "metadata");
    const option = options.get(keyword) ?? options.get(CFG_ALIASES[keyword] ?? keyword);
    return option && { value: option.raw, location: option.location };
  }

  /** setuptools-scm makes every file that git tracks a source file, as soon as it is installed. */
  async listsTrackedFiles(): Promise<boolean> {
    if (requires(this.#tree, "setuptools-scm") || hasTool(this.#tree, "setuptools_scm"))
      return true;
    if (/^[^#\n]*\buse_scm_version\b/m.test(await this.script())) return true;
    const inCfg = (await this.setupCfg()).get("options")?.get("setup_requires")?.value;
    const isInScript = await this.mentions(SCM);
    const given = isInScript && (await this.setupCall()).keywords.get("setup_requires");
    return SCM.test(`${inCfg} ${given ? given.value : ""}`);
  }

  /** For a project whose files are chosen by other rules, so that setup.py may be a leftover. */
  async warnOfBuildSteps(warn: Warn): Promise<void> {
    const { checkBuildSteps } = await import("./side-effects.ts");
    checkBuildSteps(await this.setupCall(), warn, warn);
  }

  /** An option of one of setuptools' commands, such as `py_limited_api` of `bdist_wheel`. */
  async commandOption(command: string, option: string): Promise<Given | undefined> {
    for (const path of spellings(command).flatMap((c) => spellings(option).map((o) => [c, o]))) {
      const value = this.pyproject.get("tool", "distutils", ...path);
      if (value !== undefined)
        return { value, location: this.pyproject.locate("tool", "distutils", ...path) };
    }
    return this.legacyCommandOption(command, option);
  }

  /** The same, but only from setup.cfg and setup.py. */
  async legacyCommandOption(command: string, option: string): Promise<Given | undefined> {
    const section = sectionOf(await this.setupCfg(), command);
    const entry = spellings(option)
      .map((name) => section.get(name))
      .find(Boolean);
    if (entry !== undefined)
      return { value: interpolate(entry, section), location: entry.location };
    const script = await this.script();
    // Options that are not known, but are evidently for other commands, are no reason for doubt.
    const isForOthers =
      !script.includes(command) && /["'](bdist|build|install|py2)\w*["']/.test(script);
    if (!(await this.mentions(/\b(command_)?options\b/))) return undefined;
    const { keywords } = await this.setupCall();
    // `command_options` replaces `options`, and pairs each value with where it is from.
    const paired = keywords.get("command_options");
    const given = paired ?? keywords.get("options");
    const below = (table: unknown, key: string) =>
      table instanceof Error ? table : isTable(table) ? table[key] : undefined;
    const found = below(below(given?.partial, command), option);
    const value = (paired && Array.isArray(found) ? found[1] : found) ?? undefined;
    if (value instanceof Error && isForOthers) return undefined;
    return given && value !== undefined ? { value, location: given.location } : undefined;
  }
}
