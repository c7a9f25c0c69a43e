import type { Diagnostic, Warn } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import type { Registry } from "./dialect.ts";
import type { OpenedProject } from "./opened.ts";
import type { BuildState, Environment, ProjectReader, Settings } from "./provider.ts";
import type { ResolveOptions } from "./resolved.ts";

/** What every part of one resolution shares. */
export class Session {
  readonly opened: OpenedProject;
  readonly registry: Registry;
  readonly options: ResolveOptions;
  readonly state: BuildState;
  readonly settings: Settings;
  readonly environment: Environment;
  readonly warnings: Diagnostic[] = [];
  readonly #warned = new Set<string>();
  readonly #closers: (() => void | Promise<void>)[] = [];

  constructor(opened: OpenedProject, registry: Registry, options: ResolveOptions) {
    this.opened = opened;
    this.registry = registry;
    this.options = options;
    this.state = options.state ?? "metadata_wheel";
    this.settings = options.settings ?? {};
    this.environment = options.environment ?? process.env;
  }

  /** A file that several extras include is warned about once. */
  readonly warn: Warn = (message, details = {}) => {
    const identity = `${details.location?.file}:${details.location?.line}:${message}`;
    if (this.#warned.has(identity)) return;
    this.#warned.add(identity);
    const warning: Diagnostic = { severity: "warning", message, ...details };
    this.warnings.push(warning);
    if (!this.options.strict) this.options.onWarning?.(warning);
  };

  /** The last value of a config-setting. Empty counts as unset. */
  setting(key: string): string | undefined {
    return Object.hasOwn(this.settings, key)
      ? [this.settings[key]].flat().at(-1) || undefined
      : undefined;
  }

  /** An environment variable. Empty counts as unset. */
  variable(name: string): string | undefined {
    const value: unknown = this.environment[name];
    return typeof value === "string" && value !== "" ? value : undefined;
  }

  readonly onClose = (close: () => void | Promise<void>): void => {
    this.#closers.push(close);
  };

  async close(): Promise<void> {
    await Promise.all(this.#closers.splice(0).map((close) => close()));
  }
}

/** `onRead` hears of each file, by its absolute path. */
export function readerOf(files: ProjectFiles, onRead?: (file: string) => void): ProjectReader {
  const noting = <Content>(path: string, content: Content): Content => {
    onRead?.(files.absolute(path));
    return content;
  };
  return {
    root: files.root,
    readText: async (path, kind) => noting(path, files.readText(path, kind)),
    readToml: async (path) => noting(path, files.readToml(path)),
    exists: async (path) => files.exists(path),
    isDirectory: async (path) => files.isDirectory(path),
    glob: (patterns) => files.glob(patterns),
  };
}
