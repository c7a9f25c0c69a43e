/** What is known, and what is in doubt, while a script runs. */

import { quote } from "../../core/sdk.ts";
import type { Imported } from "../evaluate/imported.ts";
import type { Scope } from "../evaluate/scope.ts";
import { type Instance, type Lookup, Uncertain, type Value } from "../evaluate/values.ts";
import type { Line, Outline, Span } from "../syntax/outline.ts";
import { locate, type Token, withInner } from "../syntax/tokens.ts";
import { linesRunOnImport, outerEffect } from "./effects.ts";

/** What a script may use beside the project's own modules and the built-ins of every module. */
export interface Library {
  readonly modules: ReadonlyMap<string, Instance>;
  /** `file` holds the code that asks. */
  builtIn(name: string, file: string): Value | undefined;
}

export interface ScriptOptions {
  /** The name of the function whose calls are wanted. */
  readonly entry: string;
  /** Whether a top-level module is a build tool's, whose parts stand for themselves as `Imported`. */
  isTool(module: string): boolean;
}

/** The code behind a function or class, which may run wherever its name is used. */
export interface Definition {
  readonly header: Line;
  /** What the name still means, if the definition did not run. */
  readonly replaces: Value | undefined;
  readonly outline: Outline;
  readonly lookup: Lookup;
  /** Where its `global` and `nonlocal` names are. */
  readonly scope: Scope;
}

export class ScriptState {
  readonly outline: Outline;
  readonly entry: string;
  readonly isTool: ScriptOptions["isTool"];
  readonly library: Library;
  /** The calls of the entry, and the offsets at which they end. */
  readonly calls: { readonly call: Imported; readonly end: number }[] = [];
  /** The code of the script itself that was not run, though Python may run it. */
  readonly skipped = new Map<Span, Uncertain>();
  /** The modules of the project that the script itself imports. */
  readonly imported = new Set<Outline>();
  readonly definitions = new WeakMap<object, Definition>();
  /** The files that the script writes, by their paths in the project. */
  readonly written = new Map<string, Uncertain>();
  /** The names that the script assigns to in a module of the project. Others may import them. */
  readonly reassigned = new Map<string, Uncertain>();
  /** Set once any file, or the working directory, may have changed. */
  filesDoubt: Uncertain | undefined;
  /** Set once `sys.path` may have changed. */
  importDoubt: Uncertain | undefined;
  /** The last place where Python may have raised an exception. */
  latestDoubt: Uncertain | undefined;

  constructor(
    outline: Outline,
    options: ScriptOptions,
    libraryOf: (state: ScriptState) => Library,
  ) {
    this.outline = outline;
    this.entry = options.entry;
    this.isTool = options.isTool;
    this.library = libraryOf(this);
  }

  noteCall(call: Imported, end: number): void {
    if (call.name.split(".").at(-1) === this.entry) this.calls.push({ call, end });
  }

  /** The script imports this module of the project, which is only evaluated on demand. */
  noteImport(outline: Outline): void {
    if (this.imported.has(outline)) return;
    this.imported.add(outline);
    for (const line of linesRunOnImport(outline))
      this.noteEffect(withInner(outline.tokens(line)), outline);
  }

  /** For code that may run, but is not evaluated. */
  noteEffect(tokens: readonly Token[], outline: Outline): void {
    const effect = outerEffect(tokens, outline);
    if (effect) this[effect.kind] ??= new Uncertain(effect.cause, locate(outline, effect.start));
  }

  noteWrite(path: string): void {
    this.written.set(path, new Uncertain(`the script itself writes ${quote(path)}`));
  }

  checkUnchanged(path: string): void {
    const doubt = this.written.get(path) ?? this.filesDoubt;
    if (doubt !== undefined) throw doubt;
  }
}
