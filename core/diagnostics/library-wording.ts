/** Messages are written for the command line. A program that calls the library has options instead. */

import { faultsOf, throwIfAny } from "./collect.ts";
import { type Diagnostic, DynametaError } from "./diagnostic.ts";

const OPTIONS_BY_FLAG: readonly [flag: RegExp, option: string][] = [
  [/`--no-exec`|--no-exec\b/g, "`noExec`"],
  [/`--ask-backend`|--ask-backend\b/g, "`askBackend`"],
  [/`-C ([\w.-]+)=([^`"]*)`/g, '`settings: { "$1": "$2" }`'],
  [/(?<!`)-C version\b/g, "`settings.version`"],
];

export function inLibraryWording(diagnostic: Diagnostic): Diagnostic {
  const { message, notes, help } = diagnostic;
  return {
    ...diagnostic,
    message: reword(message),
    ...(notes && { notes: notes.map(reword) }),
    ...(help && { help: reword(help) }),
  };
}

/** Rewords the faults that `work` rejects with. */
export function withLibraryWording<Result>(work: Promise<Result>): Promise<Result> {
  return work.catch((error: unknown) => {
    const reworded = faultsOf(error).map(inLibraryWording);
    throwIfAny(reworded.map((fault) => new DynametaError(fault.message, fault)));
    throw error;
  });
}

function reword(text: string): string {
  return OPTIONS_BY_FLAG.reduce((result, [flag, option]) => result.replace(flag, option), text);
}
