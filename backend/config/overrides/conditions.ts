import { hostname } from "node:os";
import type * as v from "valibot";
import { quote } from "../../../core/diagnostics/diagnostic.ts";
import { type KeyPath, valueAt } from "../../../core/files/toml.ts";
import { normalizeSpecifiers, satisfies } from "../../../core/standards/specifier.ts";
import manifest from "../../../package.json" with { type: "json" };
import { PythonRegex } from "../../../static-python/patterns/regex.ts";
import { isTruthy, settingValues } from "./booleans.ts";
import type { BuildFacts } from "./facts.ts";
import type { conditionsSchema } from "./schema.ts";

export type Conditions = v.InferOutput<typeof conditionsSchema>;

export interface Verdict {
  readonly holds: boolean;
  /** The fact, and how it compares. */
  readonly reason: string;
}

/** One condition as written, with the fact that it is about. */
export interface Condition {
  readonly path: KeyPath;
  readonly expected: string | boolean;
  readonly subject: Subject;
}

interface Subject {
  readonly name: string;
  /** Text is compared as a regex, unless it is a version. */
  readonly isVersion?: boolean;
  /** Whether reading it may start a program. */
  readonly isCostly?: boolean;
  /** A variable may hold a secret, and explanations end up in logs. */
  readonly isPrivate?: boolean;
  read(facts: BuildFacts): string | undefined | Promise<string | undefined>;
}

const SUBJECTS: Readonly<Record<Exclude<keyof Conditions, "env" | "setting">, Subject>> = {
  "dynameta-version": { name: "dynameta", isVersion: true, read: () => manifest.version },
  state: { name: "the state", read: (facts) => facts.state },
  "from-sdist": { name: "from-sdist", read: (facts) => String(facts.fromSdist) },
  failed: { name: "failed", read: (facts) => String(facts.failed) },
  "platform-system": { name: "the system", read: (facts) => facts.platform().system },
  "platform-machine": { name: "the machine", read: (facts) => facts.platform().machine },
  "platform-node": { name: "the host's name", read: () => hostname() },
  "python-version": {
    name: "Python",
    isVersion: true,
    isCostly: true,
    read: async (facts) => (await facts.interpreter()).version.slice(0, 2).join("."),
  },
  "implementation-name": {
    name: "the implementation",
    isCostly: true,
    read: async (facts) => (await facts.interpreter()).implementation,
  },
  "implementation-version": {
    name: "the implementation's version",
    isVersion: true,
    isCostly: true,
    read: async (facts) => (await facts.interpreter()).implementationVersion,
  },
  "abi-flags": {
    name: "the string of ABI flags",
    isCostly: true,
    read: async (facts) => (await facts.interpreter()).abiFlags,
  },
  "system-cargo": {
    name: "cargo",
    isVersion: true,
    isCostly: true,
    read: (facts) => facts.cargoVersion(),
  },
};

export function listConditions({ env = {}, setting = {}, ...rest }: Conditions): Condition[] {
  const plain = Object.entries(SUBJECTS).flatMap(([key, subject]) => {
    const expected = rest[key as keyof typeof SUBJECTS];
    return expected === undefined ? [] : { path: [key], expected, subject };
  });
  const variables = Object.entries(env).map(([name, expected]) => {
    const read = (facts: BuildFacts) => valueAt(facts.environment, [name]) as string | undefined;
    const subject = { name: `the variable ${name}`, isPrivate: true, read };
    return { path: ["env", name], expected, subject };
  });
  // TOML reads `if.setting.a.b` as a table, and it means the setting `a.b`.
  const settings = Object.entries(setting).flatMap(([name, value]) =>
    typeof value === "object"
      ? Object.entries(value).map(([last, expected]) => settingCondition([name, last], expected))
      : settingCondition([name], value),
  );
  return [...plain, ...variables, ...settings];
}

function settingCondition(parts: readonly string[], expected: string | boolean): Condition {
  const key = parts.join(".");
  const read = (facts: BuildFacts) => settingValues(facts.settings, key).at(-1);
  return { path: ["setting", ...parts], expected, subject: { name: `the setting ${key}`, read } };
}

/** Throws for a bad regex or specifier, so that it fails on every machine, tested or not. */
export function checkCondition({ expected, subject }: Condition): void {
  if (typeof expected === "boolean") return;
  if (subject.isVersion) normalizeSpecifiers(expected);
  else new PythonRegex(String(expected));
}

export async function testCondition(condition: Condition, facts: BuildFacts): Promise<Verdict> {
  const { expected, subject } = condition;
  const value = await subject.read(facts);
  if (value === undefined) {
    const absent = subject.isVersion ? "not installed" : "not set";
    return { holds: expected === false, reason: `${subject.name} is ${absent}` };
  }
  if (typeof expected === "boolean") {
    const shown = subject.isVersion ? value : isTruthy(value);
    return { holds: isTruthy(value) === expected, reason: `${subject.name} is ${shown}` };
  }
  const holds = subject.isVersion
    ? satisfies(value, expected)
    : new PythonRegex(expected).search(value) !== undefined;
  const fact = subject.isPrivate ? subject.name : `${subject.name} is ${quote(value)}, which`;
  return { holds, reason: `${fact} ${holds ? "matches" : "does not match"} ${quote(expected)}` };
}
