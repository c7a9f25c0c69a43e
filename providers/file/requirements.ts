/** Requirements files as pip reads them, reduced to what metadata can say. */

import { dirname, resolve } from "node:path";
import {
  DynametaError,
  LIMITS,
  type Location,
  limitError,
  MissingFileError,
  type ProjectReader,
  quote,
  relativePosix,
  type Warn,
  withLocation,
} from "../../core/sdk.ts";
import { locateLine } from "../text/lines.ts";
import { logicalLines, type PipOption, parseOptions, splitOptions } from "./pip-lines.ts";
import { standardRequirement } from "./pip-requirement.ts";

type RequirementsContext = Pick<ProjectReader, "root" | "readText"> & { readonly warn: Warn };

/** They check a download, and say nothing of what is depended on. */
const SILENT_OPTIONS = ["--hash", "--require-hashes", "--no-require-hashes"];

/** The requirements of one file or several, with their includes, in order and each once. */
export async function readRequirements(
  paths: string | readonly string[],
  context: RequirementsContext,
): Promise<string[]> {
  const reader = new RequirementsReader(context);
  for (const path of [paths].flat()) await reader.readFile(resolve(context.root, path));
  return [...reader.requirements];
}

/** `readRequirements` for text that was found at `origin`. Includes start from its directory. */
export async function parseRequirementsText(
  text: string,
  context: RequirementsContext,
  origin: Location,
): Promise<string[]> {
  const reader = new RequirementsReader(context);
  await reader.readText(text, origin);
  return [...reader.requirements];
}

class RequirementsReader {
  readonly requirements = new Set<string>();
  readonly #context: RequirementsContext;
  readonly #finishedFiles = new Set<string>();
  readonly #openFiles: string[] = [];
  readonly #warnings = new Set<string>();
  #size = 0;
  #count = 0;

  constructor(context: RequirementsContext) {
    this.#context = context;
  }

  async readFile(file: string): Promise<void> {
    if (this.#finishedFiles.has(file)) return;
    const text = await this.#context.readText(file, "requirements");
    this.#size += text.length;
    if (this.#size > LIMITS.valueSize) {
      throw limitError("the size of all requirements files together", LIMITS.valueSize);
    }
    this.#openFiles.push(file);
    await this.readText(text, { file });
    this.#openFiles.pop();
    this.#finishedFiles.add(file);
  }

  async readText(text: string, origin: Location): Promise<void> {
    for (const line of logicalLines(text, origin)) {
      const [requirement, optionText] = splitOptions(line.text);
      try {
        if (requirement !== "") this.#add(requirement, () => locateLine(origin, line));
        if (optionText === "") continue;
        await this.#apply(await parseOptions(optionText), requirement, locateLine(origin, line));
      } catch (error) {
        throw withLocation(error, locateLine(origin, line));
      }
    }
  }

  #add(text: string, locate: () => Location): void {
    if (++this.#count > LIMITS.requirementCount) {
      throw limitError("the number of requirements", LIMITS.requirementCount);
    }
    this.requirements.add(standardRequirement(text));
    const variable = /\$\{[A-Z\d_]+\}/.exec(text)?.[0];
    if (variable === undefined) return;
    this.#warnOnce(`${quote(variable)} is published as it stands, and is not expanded`, {
      location: locate(),
      help: "let the installer supply credentials, and keep them out of the URL",
    });
  }

  async #apply(options: PipOption[], requirement: string, location: Location): Promise<void> {
    let isTaken = requirement !== "";
    for (const { name, value } of options) {
      if (name === "--requirement" || name === "--editable") {
        if (isTaken) {
          throw new DynametaError(`pip would ignore ${quote(`${name} ${value}`)} on this line`, {
            help: "give it a line of its own",
          });
        }
        isTaken = true;
        if (name === "--requirement") await this.#include(value, dirname(location.file));
        else this.#addEditable(value, location);
      } else if (!SILENT_OPTIONS.includes(name)) {
        // One warning for each kind of option, and for each file of constraints.
        const option = name === "--constraint" ? `${name} ${value}` : name;
        this.#warnOnce(`${quote(option)} is ignored: metadata cannot hold options of pip`, {
          location,
          help: "move the line to a file that only pip reads, and include this file from there",
        });
      }
    }
  }

  #addEditable(target: string, location: Location): void {
    // Without a URL, `-e name` is a directory.
    this.#add(
      target.includes(":") || /^[./]/.test(target) ? target : `./${target}`,
      () => location,
    );
    this.#warnOnce("`--editable` is ignored: a dependency is always installed as usual", {
      location,
      help: "write the line as `name @ url`",
    });
  }

  async #include(path: string, directory: string): Promise<void> {
    if (/^(?:https?|file):/i.test(path)) {
      throw new DynametaError("a requirements file cannot be included by URL", {
        help: "keep a copy in the project, and include it by its relative path",
      });
    }
    const file = resolve(directory, path);
    const shown = (absolute: string) => relativePosix(this.#context.root, absolute);
    if (this.#openFiles.includes(file)) {
      const cycle = [...this.#openFiles.slice(this.#openFiles.indexOf(file)), file];
      throw new DynametaError(`the includes form a cycle: ${cycle.map(shown).join(" -> ")}`, {
        help: "remove one of them",
      });
    }
    if (this.#openFiles.length > LIMITS.includeDepth) {
      throw limitError("the depth of includes", LIMITS.includeDepth);
    }
    if (this.#finishedFiles.size >= LIMITS.includeCount) {
      throw limitError("the number of included files", LIMITS.includeCount);
    }
    try {
      await this.readFile(file);
    } catch (error) {
      // As it is, this error would count as "nothing here", and a fallback would hide it.
      if (!(error instanceof MissingFileError)) throw error;
      throw new DynametaError(`the included file ${quote(shown(file))} does not exist`, {
        help: "correct the path: it starts from this file's directory, and is written with `/`",
      });
    }
  }

  #warnOnce(...[message, details]: Parameters<Warn>): void {
    if (this.#warnings.has(message)) return;
    this.#warnings.add(message);
    this.#context.warn(message, details);
  }
}
