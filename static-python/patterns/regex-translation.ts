/**
 * Python's regex syntax, as JavaScript's. Beyond spelling, the engines differ in three ways: here a
 * reference to an unset group matches, a repetition forgets its groups on every round, and a round
 * may not be empty. A pattern whose result would depend on that is refused.
 */

import { LIMITS, limitError, quote } from "../../core/sdk.ts";
import { category, type RegexFlags } from "./regex-characters.ts";
import {
  alternation,
  anchor,
  assertion,
  atomic,
  character,
  type Fragment,
  type Quantifier,
  repetition,
  sequence,
} from "./regex-fragments.ts";
import { RegexScanner } from "./regex-scanner.ts";

export interface Translation extends Fragment {
  /** JavaScript's flags. Python's group N is named `gN`. */
  readonly flags: string;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  /** Repeated groups whose text may differ from Python's: `always`, or only `when unset` here. */
  readonly doubtful: ReadonlyMap<number, "always" | "when unset">;
}

const MOST_REPEATS = 2 ** 31 - 2;

export function translateRegex(pattern: string, flags: string): Translation {
  if (pattern.length > LIMITS.regexLength) {
    throw limitError("the length of a regular expression", LIMITS.regexLength);
  }
  const translation = new Translator(pattern).translate(flags);
  // A short `\b` stands for four large classes, and compiling cannot be interrupted.
  if (translation.source.length > LIMITS.expandedRegexLength) {
    throw limitError("the expanded length of a regular expression", LIMITS.expandedRegexLength);
  }
  return translation;
}

class Translator {
  readonly #scanner: RegexScanner;
  readonly #groupNames = new Map<string, number>();
  readonly #doubtful = new Map<number, "always" | "when unset">();
  readonly #closedGroups = new Map<number, Fragment>();
  /** The groups that every way to this point has set. */
  readonly #setGroups: number[] = [];
  #groupCount = 0;
  #atomicCount = 0;
  #depth = 0;
  /** Inside a lookbehind, the number of groups before it. */
  #groupsBeforeLookbehind: number | undefined;
  #hasCaselessReference = false;
  #needsExactCase = false;

  constructor(pattern: string) {
    this.#scanner = new RegexScanner(pattern);
  }

  translate(givenFlags: string): Translation {
    const scanner = this.#scanner;
    let letters = givenFlags;
    let flags = this.#withFlags(undefined, letters);
    for (;;) {
      this.#skipComments(flags);
      const inline = scanner.take(/\(\?([a-zA-Z]+)\)/y);
      if (inline === undefined) break;
      letters += inline[1];
      flags = this.#withFlags(undefined, letters);
    }
    const whole = this.#alternation(flags);
    if (scanner.peek() !== "") throw scanner.invalid("a `)` closes nothing");
    if (this.#hasCaselessReference && this.#needsExactCase) {
      throw scanner.unsupported(
        "a back-reference that ignores case, beside parts that do not,",
        "put `(?i)` at the start, and use neither `(?-i:` nor `(?a)`",
      );
    }
    return {
      ...whole,
      flags: this.#hasCaselessReference ? "iu" : "u",
      groupCount: this.#groupCount,
      groupNames: this.#groupNames,
      doubtful: this.#doubtful,
    };
  }

  #withFlags(outer: RegexFlags | undefined, on: string, off = ""): RegexFlags {
    const isContradictory = [...off].some((letter) => on.includes(letter)) || /a.*u|u.*a/.test(on);
    if (/[^imsxau]/.test(on) || /[^imsx]/.test(off) || isContradictory) {
      throw this.#scanner.invalid(`the flags ${quote(off ? `${on}-${off}` : on)} are not valid`);
    }
    const state = (letter: string, before = false) =>
      on.includes(letter) || (before && !off.includes(letter));
    return {
      ignoreCase: state("i", outer?.ignoreCase),
      multiline: state("m", outer?.multiline),
      dotAll: state("s", outer?.dotAll),
      verbose: state("x", outer?.verbose),
      ascii: state("a", outer?.ascii) && !on.includes("u"),
    };
  }

  #skipComments({ verbose }: RegexFlags): void {
    const scanner = this.#scanner;
    do {
      if (verbose) scanner.take(/(?:[ \t-\r]|#(?:[^\\\n]|\\.)*)*/sy);
    } while (scanner.take(/\(\?#(?:[^\\)]|\\.)*\)/sy));
  }

  #alternation(flags: RegexFlags): Fragment {
    const setBefore = this.#setGroups.length;
    const first = this.#sequence(flags);
    const branches = [first];
    while (this.#scanner.take(/\|/y)) {
      this.#setGroups.length = setBefore;
      branches.push(this.#sequence(flags));
      this.#setGroups.length = setBefore;
    }
    return branches.length === 1 ? first : alternation(branches);
  }

  #sequence(flags: RegexFlags): Fragment {
    const items = [];
    for (;;) {
      this.#skipComments(flags);
      if (["", "|", ")"].includes(this.#scanner.peek())) return sequence(items);
      if (this.#quantifier()) throw this.#scanner.invalid("there is nothing to repeat");
      const symbol = this.#scanner.take(/[$^]|\\[AZzbB]/y)?.[0];
      if (symbol === undefined) {
        items.push(this.#repeated(flags));
      } else {
        this.#needsExactCase ||= flags.ascii;
        items.push(anchor(symbol, flags.multiline, `[${category("w", flags)}]`));
      }
    }
  }

  #quantifier(): Quantifier | undefined {
    const match = this.#scanner.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})([?+]?)/y);
    if (match === undefined) return undefined;
    const [, symbol, from, comma, to, suffix] = match;
    const mode = suffix === "" ? "greedy" : suffix === "?" ? "lazy" : "possessive";
    if (symbol !== undefined) {
      return { least: Number(symbol === "+"), most: symbol === "?" ? 1 : Infinity, mode };
    }
    if (Math.max(Number(from), Number(to)) > MOST_REPEATS) {
      throw this.#scanner.invalid("the number of repeats is too large");
    }
    const least = Number(from);
    const most = comma === "" ? least : Number(to || Infinity);
    if (most < least) throw this.#scanner.invalid("the least number of repeats exceeds the most");
    return { least, most, mode };
  }

  #repeated(flags: RegexFlags): Fragment {
    const groupsBefore = this.#groupCount;
    const setBefore = this.#setGroups.length;
    const atom = this.#atom(flags);
    this.#skipComments(flags);
    const quantifier = this.#quantifier();
    if (quantifier === undefined) return atom;
    const { least, most, mode } = quantifier;
    const body = mode === "possessive" && atom.shortest < atom.longest ? this.#atomic(atom) : atom;
    if (most > 1) {
      const hasEmptyRound = body.shortest === 0 && most > least;
      if (hasEmptyRound && body.prefersEmpty) {
        throw this.#scanner.unsupported(
          "repeating a part that would rather match nothing",
          "make the repeated part match at least one character",
        );
      }
      for (let group = groupsBefore + 1; group <= this.#groupCount; group++) {
        if (hasEmptyRound) this.#doubtful.set(group, "always");
        else if (!this.#setGroups.includes(group) && !this.#doubtful.has(group)) {
          this.#doubtful.set(group, "when unset");
        }
      }
    }
    if (least === 0) this.#setGroups.length = setBefore;
    const repeated = repetition(body, quantifier);
    return mode === "possessive" ? this.#atomic(repeated) : repeated;
  }

  #atom(flags: RegexFlags): Fragment {
    const scanner = this.#scanner;
    if (scanner.take(/\./y)) return character(flags.dotAll ? "[^]" : "[^\\n]");
    const number = scanner.take(/\\(?![0-7]{3})([1-9]\d?)/y)?.[1];
    if (number !== undefined) return this.#reference(Number(number), number, flags);
    const name = scanner.take(/\(\?P=([^)]*)\)/y)?.[1];
    if (name !== undefined) return this.#reference(this.#groupNames.get(name) ?? 0, name, flags);
    if (scanner.take(/\(/y)) return this.#group(flags);
    this.#needsExactCase ||= !flags.ignoreCase || flags.ascii;
    return character(scanner.characterClass(flags));
  }

  #reference(group: number, written: string, flags: RegexFlags): Fragment {
    const target = this.#closedGroups.get(group);
    if (target === undefined || group > (this.#groupsBeforeLookbehind ?? group)) {
      throw this.#scanner.invalid(`no complete group ${quote(written)} comes before its reference`);
    }
    if (!this.#setGroups.includes(group) || this.#doubtful.has(group)) {
      throw this.#scanner.unsupported(
        "a reference to a group that may be skipped",
        "make the group always take part, as in `(x?)` for `(x)?`",
      );
    }
    this.#hasCaselessReference ||= flags.ignoreCase;
    this.#needsExactCase ||= !flags.ignoreCase || flags.ascii;
    return { ...target, source: `\\k<g${group}>`, prefersEmpty: false };
  }

  /** What follows a `(`. */
  #group(flags: RegexFlags): Fragment {
    const scanner = this.#scanner;
    if (!scanner.take(/\?/y)) return this.#capture(undefined, flags);
    const name = scanner.take(/P<([^>]*)>/y)?.[1];
    if (name !== undefined) return this.#capture(name, flags);
    const look = scanner.take(/<?[=!]/y)?.[0];
    if (look !== undefined) return this.#lookaround(look, flags);
    if (scanner.take(/>/y)) return this.#atomic(this.#body(flags));
    const scoped = scanner.take(/([a-zA-Z]*)(?:-([a-zA-Z]+))?:/y);
    if (scoped !== undefined) return this.#body(this.#withFlags(flags, scoped[1] ?? "", scoped[2]));
    if (scanner.take(/\(/y)) {
      throw scanner.unsupported("a conditional group", "write the two cases as alternatives");
    }
    if (scanner.take(/[a-zA-Z]+\)/y)) throw scanner.invalid("flags must stand at the start");
    if (scanner.take(/<\w+>/y)) throw scanner.invalid("a named group starts with `(?P<`");
    throw scanner.invalid("no kind of group starts like this");
  }

  #body(flags: RegexFlags): Fragment {
    if (++this.#depth > LIMITS.nesting) {
      throw limitError("the nesting of a regular expression", LIMITS.nesting);
    }
    const body = this.#alternation(flags);
    if (!this.#scanner.take(/\)/y)) throw this.#scanner.invalid("a `(` is not closed");
    this.#depth--;
    return body;
  }

  #capture(name: string | undefined, flags: RegexFlags): Fragment {
    const group = ++this.#groupCount;
    if (name !== undefined) {
      if (!/^[\p{XIDS}_]\p{XIDC}*$/u.test(name) || this.#groupNames.has(name)) {
        throw this.#scanner.invalid(`the group name ${quote(name)} is not a new identifier`);
      }
      this.#groupNames.set(name, group);
    }
    const body = this.#body(flags);
    this.#closedGroups.set(group, body);
    this.#setGroups.push(group);
    return { ...body, source: `(?<g${group}>${body.source})` };
  }

  #lookaround(kind: string, flags: RegexFlags): Fragment {
    const isBehind = kind.startsWith("<");
    const setBefore = this.#setGroups.length;
    const outer = this.#groupsBeforeLookbehind;
    if (isBehind) this.#groupsBeforeLookbehind ??= this.#groupCount;
    const body = this.#body(flags);
    this.#groupsBeforeLookbehind = outer;
    if (kind.endsWith("!")) this.#setGroups.length = setBefore;
    if (!isBehind) return assertion(`(?${kind}${body.source})`);
    if (body.shortest !== body.longest) {
      throw this.#scanner.invalid("a lookbehind must have a fixed width");
    }
    // Python steps back and matches forwards; JavaScript would match backwards.
    return assertion(`(?${kind}(?=${body.source})[^]{${body.shortest}})`);
  }

  #atomic(body: Fragment): Fragment {
    return atomic(body, `atomic${this.#atomicCount++}`);
  }
}
