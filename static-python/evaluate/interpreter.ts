import { resolve } from "node:path";
import { LIMITS, type Location, limitError, type ProjectReader } from "../../core/sdk.ts";
import type { ScriptState } from "../script/state.ts";
import { Outline } from "../syntax/outline.ts";
import { Budget } from "./budget.ts";
import type { ModuleFile, ModuleFinder } from "./finder.ts";
import { isMutable, Uncertain, type Value } from "./values.ts";

/** Statements that each wait for the value of another. */
const MAX_CHAIN = LIMITS.nesting ** 2;

type Create<Module> = (name: readonly string[], file: ModuleFile, outline: Outline) => Module;

/** What the modules share while one value is worked out. Its steps run strictly one at a time. */
export class Interpreter<Module> {
  readonly budget = new Budget();
  readonly modules = new Map<string, Module>();
  /** The names of the lists and dicts that were read, and their modules. */
  readonly mutables = new Map<string, Set<Module>>();
  /** Only while a build script runs. Its modules too get the library that it has. */
  script: ScriptState | undefined;
  readonly #reader: ProjectReader;
  readonly #finder: ModuleFinder;
  readonly #create: Create<Module>;
  readonly #files = new Map<string, ModuleFile | undefined>();
  readonly #results = new Map<object, unknown>();
  readonly #running = new Set<object>();

  constructor(reader: ProjectReader, finder: ModuleFinder, create: Create<Module>) {
    this.#create = create;
    this.#reader = reader;
    this.#finder = finder;
  }

  /** `undefined` if the module is not in the project. */
  async load(name: readonly string[]): Promise<Module | undefined> {
    const file = await this.#find(name);
    if (file === undefined) return undefined;
    const isFirst = name.length === 1 && !this.modules.has(file.path);
    if (isFirst && this.script?.importDoubt) throw this.script.importDoubt;
    return this.loadFile(name, file);
  }

  async loadFile(name: readonly string[], file: ModuleFile): Promise<Module> {
    let module = this.modules.get(file.path);
    if (module === undefined) {
      this.script?.checkUnchanged(file.path);
      const isEmpty = file.kind === "namespace";
      const text = isEmpty ? "" : await this.#reader.readText(file.path, "python");
      const outline = new Outline(text, resolve(this.#reader.root, file.path));
      module = this.#create(name, file, outline);
      this.modules.set(file.path, module);
      this.budget.allowFor(text);
    }
    return module;
  }

  /** A module that no import finds, and whose code does not count as a use of the others. */
  standalone(outline: Outline): Module {
    return this.#create(["__main__"], { path: outline.file, kind: "module" }, outline);
  }

  /** Makes a directory one more place where modules may be. */
  addRoot(directory: string): void {
    this.#finder.addRoot(directory);
    this.#files.clear();
  }

  async hasSource(name: readonly string[]): Promise<boolean> {
    const file = await this.#find(name);
    return file !== undefined && file.kind !== "namespace";
  }

  noteRead(name: string, value: Value, module: Module): void {
    if (isMutable(value))
      this.mutables.set(name, (this.mutables.get(name) ?? new Set()).add(module));
  }

  /** Runs `action` the first time that `key` is asked for. */
  async once<T>(key: object, action: () => Promise<T>): Promise<T> {
    if (!this.#results.has(key)) {
      this.#results.set(key, await this.guardCycle(key, undefined, action));
    }
    return this.#results.get(key) as T;
  }

  async guardCycle<T>(
    key: object,
    location: Location | undefined,
    action: () => Promise<T>,
  ): Promise<T> {
    if (this.#running.has(key)) throw new Uncertain("the value depends on itself", location);
    if (this.#running.size >= MAX_CHAIN) {
      throw limitError("the chain of statements that the value depends on", MAX_CHAIN, location);
    }
    this.#running.add(key);
    try {
      // Starts on a fresh stack, however long the chain is.
      return await Promise.resolve().then(action);
    } finally {
      this.#running.delete(key);
    }
  }

  async #find(name: readonly string[]): Promise<ModuleFile | undefined> {
    const key = name.join(".");
    if (!this.#files.has(key)) this.#files.set(key, await this.#finder.find(name));
    return this.#files.get(key);
  }
}
