/** Windows runs a `.bat` or `.cmd` file only through cmd.exe, which parses its command line as a script. */

import { DynametaError, quote } from "../diagnostics/diagnostic.ts";

/** One of Windows' own programs, whatever PATH says. */
export function systemProgram(name: string): string {
  return `${process.env.SystemRoot ?? "C:\\Windows"}\\System32\\${name}.exe`;
}

export function isBatchFile(file: string): boolean {
  return process.platform === "win32" && /\.(bat|cmd)$/i.test(file);
}

/** The arguments of cmd.exe, to be passed verbatim, with which `file` gets `args` as plain text. */
export function batchArguments(file: string, args: readonly string[]): string[] {
  const broken = args.find((argument) => /[\r\n]/.test(argument));
  if (broken !== undefined) {
    throw new DynametaError(`cannot pass a line break to the batch file ${quote(file)}`, {
      notes: [`cmd.exe would cut off ${JSON.stringify(broken)} there`],
      help: "name the `.exe` that the batch file runs",
    });
  }
  const words = args.map((word) => (/^[\w#$*+./:?@\\-]+$/.test(word) ? word : quoted(word)));
  // No AutoRun commands, no `!NAME!`, and only the outer quotes are taken off.
  return ["/d", "/e:on", "/v:off", "/s", "/c", `"${[quoted(file), ...words].join(" ")}"`];
}

function quoted(word: string): string {
  // A doubled quote keeps cmd.exe inside the string. Backslashes count only before a quote.
  const escaped = word.replace(/(\\*)("|$)/g, "$1$1$2$2");
  // Nothing escapes `%` here, but an empty substring of `%cd%` after it keeps it from opening a name.
  return `"${escaped.replaceAll("%", () => "%%cd:~,%")}"`;
}
