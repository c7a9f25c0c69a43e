/** Python's `re`, for scripts. */

import { native, nativeFunction } from "../evaluate/native.ts";
import {
  asInteger,
  asKey,
  asText,
  type Callable,
  cannot,
  Dict,
  type Instance,
  isInstance,
  Sequence,
  type Value,
} from "../evaluate/values.ts";
import { type PythonMatch, PythonRegex } from "../patterns/regex.ts";
import { substitute } from "../patterns/replacement.ts";

const FLAGS: readonly [letter: string, name: string, bit: bigint][] = [
  ["i", "IGNORECASE", 2n],
  ["m", "MULTILINE", 8n],
  ["s", "DOTALL", 16n],
  ["", "UNICODE", 32n],
  ["x", "VERBOSE", 64n],
  ["a", "ASCII", 256n],
];

type Method = (regex: PythonRegex, given: readonly Value[]) => Value;

/** Each is a method of a compiled pattern, and a function that takes the pattern first. */
const METHODS: Record<string, [parameters: string[], method: Method]> = {
  search: [["string"], (regex, [text]) => matchObject(regex.search(asText(text)))],
  match: [["string"], (regex, [text]) => matchObject(regex.match(asText(text)))],
  findall: [["string"], (regex, [text]) => findAll(regex, asText(text))],
  sub: [["repl", "string"], (regex, [by, text]) => substitute(regex, asText(by), asText(text))],
};

const compiled = new WeakMap<Instance, PythonRegex>();

export function regexModule(): Instance {
  const members: Record<string, Value> = {
    compile: nativeFunction("compile", ["pattern", "flags"], (given) =>
      patternObject(regexOf(...given)),
    ),
  };
  for (const [, name, bit] of FLAGS) {
    members[name] = bit;
    members[{ DOTALL: "S", VERBOSE: "X" }[name] ?? name.charAt(0)] = bit;
  }
  for (const [name, [parameters, method]] of Object.entries(METHODS)) {
    // The argument before the flags of `sub` is a count.
    const last = name === "sub" ? ["*", "flags"] : ["flags"];
    members[name] = nativeFunction(
      name,
      ["pattern", ...parameters, ...last],
      ([pattern, ...rest]) => method(regexOf(pattern, rest[parameters.length]), rest),
    );
  }
  return native("re", members);
}

function regexOf(pattern: Value = null, flags: Value = 0n): PythonRegex {
  const known = isInstance(pattern) ? compiled.get(pattern) : undefined;
  if (known !== undefined) return known;
  const given = FLAGS.filter(([, , bit]) => asInteger(flags) & bit);
  if (given.reduce((sum, [, , bit]) => sum + bit, 0n) !== flags) throw cannot("this flag of `re`");
  return new PythonRegex(asText(pattern), given.map(([letter]) => letter).join(""));
}

function patternObject(regex: PythonRegex): Instance {
  const methods = Object.entries(METHODS).map(
    ([name, [parameters, method]]): [string, Callable] => [
      name,
      nativeFunction(name, parameters, (given) => method(regex, given)),
    ],
  );
  const object = native("re.Pattern", Object.fromEntries(methods));
  compiled.set(object, regex);
  return object;
}

function matchObject(match: PythonMatch | undefined): Value {
  if (match === undefined) return null;
  const group = nativeFunction("group", ["group"], ([given = 0n]) => {
    const key = asKey(given);
    const isThere = typeof key === "string" ? match.named.has(key) : Number(key) in match.groups;
    if (!isThere) throw cannot("a group that the pattern does not have");
    return (typeof key === "string" ? match.named.get(key) : match.groups[Number(key)]) ?? null;
  });
  const groups = ([fallback = null]: Value[]) =>
    new Sequence(
      "tuple",
      match.groups.slice(1).map((text) => text ?? fallback),
    );
  const groupdict = () => {
    const dict = new Dict();
    for (const [name, text] of match.named) dict.set(name, text ?? null);
    return dict;
  };
  return native("re.Match", {
    group,
    __getitem__: group,
    groups: nativeFunction("groups", ["default"], groups),
    groupdict: nativeFunction("groupdict", [], groupdict),
  });
}

function findAll(regex: PythonRegex, text: string): Sequence {
  const found = new Sequence("list");
  regex.replaceAll(text, ({ groups }) => {
    const texts = groups.slice(regex.groupCount === 0 ? 0 : 1).map((group) => group ?? "");
    found.append(texts.length === 1 ? (texts[0] ?? "") : new Sequence("tuple", texts));
    return "";
  });
  return found;
}
