import { faultsOf, mapAllInTurn, throwIfAny } from "../diagnostics/collect.ts";
import { DynametaError, type Location, quote, withNotes } from "../diagnostics/diagnostic.ts";
import { relativePosix } from "../files/paths.ts";
import { RawValue } from "../project/raw-value.ts";
import { validateField } from "../project/validate.ts";
import type { Contribution } from "./contributions.ts";
import type { Rule } from "./dialect.ts";
import { nameOf } from "./provider-loader.ts";
import type { PassedOver } from "./resolved.ts";
import type { Session } from "./session.ts";
import type { FieldTask, Outcome, SourceRunner } from "./source-runner.ts";

export interface RuleRun {
  readonly session: Session;
  readonly runner: SourceRunner;
  readonly task: FieldTask;
  /** The field is not declared, and only a tool's habit fills it. */
  readonly isImplied: boolean;
}

interface Tried {
  readonly rule: Rule;
  readonly outcome: Outcome;
}

/** The validated values of the first group of rules that has any. */
export async function contributionsFromRules(
  groups: readonly Rule[][],
  run: RuleRun,
): Promise<Contribution[]> {
  const earlier: Tried[] = [];
  for (const rules of groups) {
    const tried = await mapAllInTurn(rules, async (rule) => ({
      rule,
      outcome: await run.runner.first(rule.sources, rule, run.task),
    }));
    if (tried.some(isAnswered)) {
      throwIfAny(tried.filter(isUnmet).map((unmet) => noValueError([unmet], run.session)));
      for (const unmet of earlier.filter(isUnmet)) warnOfFallThrough(unmet, run.session);
      const passedOver = earlier.flatMap(({ outcome }) => outcome.passedOver);
      return mapAllInTurn(tried, (each) => toContribution(each, passedOver, run));
    }
    earlier.push(...tried);
  }
  if (earlier.some(isUnmet)) {
    deferToPkgInfo(earlier, run);
    throw noValueError(earlier, run.session);
  }
  return mapAllInTurn(earlier, (each) => toContribution(each, [], run));
}

/** Other backends' sdists may lack a file that was read to make them. */
function deferToPkgInfo(tried: readonly Tried[], { session, task }: RuleRun): void {
  const { sdist } = session.opened;
  if (task.field === "name" || !sdist?.settles(task.field)) return;
  if (sdist.valueOf(task.field) === undefined) return;
  task.needsPkgInfo = true;
  const passedOver = tried.flatMap(({ outcome }) => outcome.passedOver);
  session.warn(`no source has a value for \`${task.field}\`, so it is taken from PKG-INFO`, {
    location: passedOver[0]?.location,
    notes: passedOver.map(({ reason }) => reason),
    help: "put the files that its sources read into the sdist",
  });
}

/** What differs per wheel may well be empty for this one. */
function isAnswered({ outcome }: Tried): boolean {
  return outcome.found !== undefined || outcome.perWheel;
}

function isUnmet(tried: Tried): boolean {
  return !isAnswered(tried) && !tried.rule.optional;
}

async function toContribution(
  { rule, outcome }: Tried,
  passedEarlier: readonly PassedOver[],
  { session, isImplied }: RuleRun,
): Promise<Contribution> {
  const { field, key } = rule;
  const { found, perWheel } = outcome;
  const passedOver = [...passedEarlier, ...outcome.passedOver];
  if (found === undefined) {
    const provenance = { field, key, source: "none", files: [], passedOver };
    return { value: undefined, perWheel, provenance };
  }
  const { source, trace } = found;
  const files = [...trace.files];
  const origin = trace.origin ?? (files[0] === undefined ? undefined : { file: files[0] });
  const given = key === undefined ? found.value : Object.fromEntries([[key, found.value]]);
  const raw = new RawValue(given, [field], () => origin ?? source.location, session.warn);
  const name = nameOf(source);
  try {
    const value = await validateField(field, raw, { files: session.opened.files, isImplied });
    const provenance = { field, key, source: name, location: source.location, origin };
    return { value, perWheel, provenance: { ...provenance, files, passedOver } };
  } catch (error) {
    const note = `the ${quote(name)} source at ${show(source.location, session)} gave this for \`${field}\``;
    throwIfAny(faultsOf(error).map((fault) => withNotes(fault, [note])));
    throw error;
  }
}

function noValueError(tried: readonly Tried[], session: Session): DynametaError {
  const passedOver = tried.flatMap(({ outcome }) => outcome.passedOver);
  const { field, key } = (tried[0] as Tried).rule;
  const name = key === undefined || tried.length > 1 ? field : `${field}.${key}`;
  const otherWay = field === "version" ? ", or pass `-C version=...`" : "";
  return new DynametaError(`no source has a value for ${quote(name)}`, {
    location: passedOver[0]?.location,
    notes: passedOver.map(
      ({ source, location, reason }) => `${source} (${show(location, session)}): ${reason}`,
    ),
    help: `supply what is missing, or add a fallback in [tool.dynameta.dynamic]${otherWay}`,
  });
}

function warnOfFallThrough({ rule, outcome }: Tried, session: Session): void {
  if (rule.tentative) return;
  session.warn(`this gives no \`${rule.field}\`, so it is taken from another table or file`, {
    location: outcome.passedOver[0]?.location,
    notes: outcome.passedOver.map(({ reason }) => reason),
    help: "correct it, or remove it if it is left over from another backend",
  });
}

function show({ file, line }: Location, { opened }: Session): string {
  const path = relativePosix(opened.sdistRoot ?? opened.root, file);
  return line === undefined ? path : `${path}:${line}`;
}
