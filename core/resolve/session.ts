import { condenseWarnings } from "../diagnostics/condense.ts";
import type { Diagnostic, Warn } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import type { CoreMetadata } from "../formats/core-metadata-reader.ts";
import type { Registry } from "./dialect.ts";
import type { OpenedProject } from "./opened.ts";
import type { BuildState, Environment, ProjectReader, Settings } from "./provider.ts";
import type { ExportOptions } from "./resolved.ts";

export type BackendAnswer = Pick<CoreMetadata, "project" | "otherHeaders">;

export interface SessionOptions extends ExportOptions {
  /** What `askBackend` does, from a caller that has that option. The core starts no backend. */
  readonly callBackend?:
    | ((opened: OpenedProject, warn: Warn) => Promise<BackendAnswer>)
    | undefined;
}

/** What every part of one resolution shares. */
export class Session {
  readonly opened: OpenedProject;
  readonly registry: Registry;
  readonly options: SessionOptions;
  readonly state: BuildState;
  readonly settings: Settings;
  readonly environment: Environment;
  readonly otherHeaders = new Map<string, readonly string[]>();
  readonly #warnings = new Map<string, Diagnostic>();
  readonly #closers: (() => void | Promise<void>)[] = [];

  constructor(opened: OpenedProject, registry: Registry, options: SessionOptions) {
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
    const { location, notes, help } = details;
    if (this.#warnings.has(identity)) return;
    const given = { ...(location && { location }), ...(notes && { notes }), ...(help && { help }) };
    this.#warnings.set(identity, { severity: "warning", message, ...given });
  };

  /** All so far, with repeats as one. That is why none is passed on before the end. */
  get warnings(): Diagnostic[] {
    return condenseWarnings([...this.#warnings.values()]);
  }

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
    for (const warning of this.options.strict ? [] : this.warnings)
      this.options.onWarning?.(warning);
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
