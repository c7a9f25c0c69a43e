import type { Settings } from "../core/resolve/provider.ts";

export interface Option {
  readonly short?: string;
  /** The placeholder of its value in the help, such as `DIR`. Without one, it is a switch. */
  readonly value?: string;
  readonly help: string;
}

export interface Command {
  /** One line. */
  readonly summary: string;
  /** What follows `dynameta`, such as `explain [OPTIONS] [PATH]`. */
  readonly usage: string;
  /** By long name. */
  readonly options: Readonly<Record<string, Option>>;
  /** Returns the exit status; by default, 0. A `DynametaError` gives 1, a `UsageError` 2. */
  run(args: Arguments): Promise<number | undefined>;
}

/** The command line is at fault, not the project. */
export class UsageError extends Error {
  readonly help: string | undefined;

  constructor(message: string, help?: string) {
    super(message);
    this.help = help;
  }
}

/** The options of every command that reads a project. */
export const PROJECT_OPTIONS = {
  "config-setting": { short: "C", value: "KEY=VALUE", help: "Set a config-setting (repeatable)" },
  strict: { help: "Make warnings errors" },
} as const satisfies Command["options"];

/** A parsed command line. Options go by their long names. */
export class Arguments {
  readonly positionals: readonly string[];
  readonly #values: ReadonlyMap<string, readonly string[]>;

  constructor(positionals: readonly string[], values: ReadonlyMap<string, readonly string[]>) {
    this.positionals = positionals;
    this.#values = values;
  }

  has(option: string): boolean {
    return this.#values.has(option);
  }

  /** The last value given. */
  value(option: string): string | undefined {
    return this.values(option).at(-1);
  }

  values(option: string): readonly string[] {
    return this.#values.get(option) ?? [];
  }

  /** The one optional PATH. */
  path(): string {
    const [path = ".", extra] = this.positionals;
    if (extra !== undefined) throw new UsageError(`unexpected argument \`${extra}\``);
    return path;
  }

  /** Config-settings as a frontend passes them: a repeated key holds a list. */
  settings(): Settings {
    const settings = new Map<string, string | string[]>();
    for (const pair of this.values("config-setting")) {
      const [key = "", ...rest] = pair.split("=");
      if (key === "" || rest.length === 0) {
        throw new UsageError(`\`-C ${pair}\` is not of the form KEY=VALUE`);
      }
      const earlier = settings.get(key);
      const value = rest.join("=");
      settings.set(key, earlier === undefined ? value : [earlier, value].flat());
    }
    return Object.fromEntries(settings);
  }
}
