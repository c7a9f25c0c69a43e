import { type Context, createContext, runInContext } from "node:vm";
import { codeOf, DynametaError, LIMITS, limitError, quote } from "../../core/sdk.ts";
import { type Translation, translateRegex } from "./regex-translation.ts";

export interface PythonMatch {
  /** Offsets for `slice`. */
  readonly start: number;
  readonly end: number;
  /** The whole match, then each group. Reading one that Python might give otherwise throws. */
  readonly groups: readonly (string | undefined)[];
  readonly named: ReadonlyMap<string, string | undefined>;
}

/** A pattern of Python's `re`. Every method runs under the time limit. */
export class PythonRegex {
  readonly pattern: string;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  readonly #translation: Translation;

  /** `flags` holds letters of inline flags: `imsxa`. */
  constructor(pattern: string, flags = "") {
    this.pattern = pattern;
    this.#translation = translateRegex(pattern, flags);
    this.groupCount = this.#translation.groupCount;
    this.groupNames = this.#translation.groupNames;
  }

  search(text: string): PythonMatch | undefined {
    return this.#limited(() => this.#find(this.#compile("g"), text, 0));
  }

  match(text: string): PythonMatch | undefined {
    return this.#limited(() => this.#find(this.#compile("y"), text, 0));
  }

  /** `re.sub` with a function. */
  replaceAll(text: string, replace: (match: PythonMatch) => string): string {
    return this.#limited(() => {
      let result = "";
      let copied = 0;
      for (const match of this.#findAll(text)) {
        result += text.slice(copied, match.start) + replace(match);
        copied = match.end;
        if (result.length > LIMITS.valueSize) {
          throw limitError("the size of the text after replacing", LIMITS.valueSize);
        }
      }
      return result + text.slice(copied);
    });
  }

  *#findAll(text: string): Generator<PythonMatch> {
    const anywhere = this.#compile("g");
    // After an empty match Python tries for a longer one at the same place; JavaScript moves on.
    const nonEmpty = this.#compile("y", "(?=(?<rest>[^]*))", "(?!\\k<rest>)");
    let match = this.#find(anywhere, text, 0);
    while (match !== undefined) {
      yield match;
      const { start, end } = match;
      if (end > start) {
        match = this.#find(anywhere, text, end);
      } else {
        match = this.#translation.prefersEmpty ? this.#find(nonEmpty, text, end) : undefined;
        match ??= this.#find(anywhere, text, end + (splitsPair(text, end + 1) ? 2 : 1));
      }
    }
  }

  #compile(mode: "g" | "y", before = "", after = ""): RegExp {
    const { source, flags } = this.#translation;
    return new RegExp(before + source + after, flags + mode);
  }

  #find(regex: RegExp, text: string, from: number): PythonMatch | undefined {
    regex.lastIndex = from;
    let found = regex.exec(text);
    // V8 can report an empty match between the halves of one character.
    while (found !== null && splitsPair(text, found.index)) {
      regex.lastIndex = found.index + 1;
      found = regex.exec(text);
    }
    if (found === null) return undefined;
    const groups: (string | undefined)[] = [found[0]];
    for (let group = 1; group <= this.groupCount; group++) groups.push(found.groups?.[`g${group}`]);
    for (const [group, when] of this.#translation.doubtful) {
      if (when === "always" || groups[group] === undefined) this.#refuseReading(groups, group);
    }
    const named = new Map([...this.groupNames].map(([name, group]) => [name, groups[group]]));
    return { start: found.index, end: found.index + found[0].length, groups, named };
  }

  /** Such groups are mostly there for their parentheses alone, so only reading one is an error. */
  #refuseReading(groups: unknown[], group: number): void {
    Object.defineProperty(groups, group, {
      get: () => {
        throw new DynametaError(
          `reading group ${group} of ${quote(this.pattern)} is not supported: it is repeated, and a round may skip it or be empty`,
          { help: "put the group around the repetition, or write it as `(?:...)`" },
        );
      },
    });
  }

  #limited<T>(action: () => T): T {
    try {
      return withTimeLimit(action);
    } catch (error) {
      // V8 throws the last two when it runs out of room to backtrack or to compile.
      const isTimeout = codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      if (!isTimeout && !(error instanceof RangeError || error instanceof SyntaxError)) throw error;
      const limit = isTimeout ? `the limit of ${LIMITS.regexMilliseconds} ms` : "the memory limit";
      throw new DynametaError(`matching ${quote(this.pattern)} is past ${limit}`, {
        help: "simplify the pattern; a repetition inside another, as in `(a+)+`, is the usual cause",
      });
    }
  }
}

function splitsPair(text: string, offset: number): boolean {
  return (text.codePointAt(offset - 1) ?? 0) > 0xffff;
}

let timerContext: Context | undefined;

/** Only a script's timeout can interrupt a running match. */
function withTimeLimit<T>(action: () => T): T {
  timerContext ??= createContext();
  timerContext.action = action;
  try {
    return runInContext("action()", timerContext, { timeout: LIMITS.regexMilliseconds }) as T;
  } finally {
    timerContext.action = undefined;
  }
}
