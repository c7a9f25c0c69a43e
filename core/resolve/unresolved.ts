/** What can be done about a field that fails: ask the project's backend, or leave it dynamic. */

import { faultsOf } from "../diagnostics/collect.ts";
import { condenseFaults } from "../diagnostics/condense.ts";
import { DynametaError, withNotes } from "../diagnostics/diagnostic.ts";
import type { Field, ProjectTable } from "../project/fields.ts";
import { fixedContribution } from "./contributions.ts";
import type { FieldResolver, ResolvedField } from "./field-resolver.ts";
import type { BackendAnswer, Session } from "./session.ts";

/** Each field that was tried is in one of the two. */
export interface Outcomes {
  readonly fields: Map<Field, ResolvedField>;
  readonly failures: Map<Field, readonly DynametaError[]>;
}

type Failure = [field: Field, faults: readonly DynametaError[]];

/** Even if they are static, these name files, which a checkout may lack until it is built. */
const FIELDS_FROM_FILES: readonly Field[] = ["readme", "license", "license-files"];

/** Takes from the project's own backend the fields that its configuration did not tell. */
export async function fillFromBackend(
  outcomes: Outcomes,
  resolver: FieldResolver,
  session: Session,
): Promise<void> {
  const { fields, failures } = outcomes;
  const askable = askableFailures(outcomes, resolver, session);
  const { opened, options } = session;
  if (askable.length === 0 || options.callBackend === undefined) return;
  let answer: BackendAnswer;
  try {
    answer = await options.callBackend(opened, session.warn);
  } catch (error) {
    const backendFaults = faultsOf(error);
    for (const [field, faults] of askable) failures.set(field, [...faults, ...backendFaults]);
    return;
  }
  const location = opened.pyproject.locate("build-system", "build-backend");
  const guessed = session.state.startsWith("metadata") ? wrongGuesses(fields, answer.project) : [];
  for (const field of [...askable.map(([each]) => each), ...guessed]) {
    const value = answer.project[field];
    const contributions = [fixedContribution(value, { field, source: "backend", location })];
    fields.set(field, { value, perWheel: false, contributions });
    failures.delete(field);
  }
  for (const [name, values] of answer.otherHeaders) session.otherHeaders.set(name, values);
  // A backend may paper over what we refuse, such as a shallow clone that hides the tag.
  const doubts = condenseFaults(askable).filter(({ needsRunning }) => !needsRunning);
  for (const doubt of doubts) {
    session.warn(doubt.message, withNotes(doubt, ["the build backend's answer is taken instead"]));
  }
}

/** Backends differ in whether a `license` table gives a header, and in the files that they name. */
function wrongGuesses(fields: Outcomes["fields"], answer: ProjectTable): Field[] {
  const wrong: Field[] = [];
  const sourceOf = (field: Field) => fields.get(field)?.contributions[0]?.provenance.source;
  if (sourceOf("license") === "static" && fields.get("license")?.value && !answer.license)
    wrong.push("license");
  const listed = (paths: unknown = []) => [paths].flat().sort().join("\n");
  const isSame = listed(fields.get("license-files")?.value) === listed(answer["license-files"]);
  if (sourceOf("license-files") === "default" && !isSame) wrong.push("license-files");
  return wrong;
}

/** Points out the way to an answer, where there is one. */
export function suggestAsking(outcomes: Outcomes, resolver: FieldResolver, session: Session): void {
  if (session.options.callBackend === undefined) return;
  const advice = "pass --ask-backend to let the project's own backend work it out";
  const advised = new Map<DynametaError, DynametaError>();
  for (const [, faults] of askableFailures(outcomes, resolver, session)) {
    for (const fault of faults.filter(({ needsRunning }) => needsRunning)) {
      const help = fault.help === undefined ? advice : `${fault.help}; or ${advice}`;
      advised.set(fault, new DynametaError(fault.message, { ...fault, help }));
    }
  }
  for (const [field, faults] of outcomes.failures) {
    outcomes.failures.set(
      field,
      faults.map((fault) => advised.get(fault) ?? fault),
    );
  }
}

/** Another backend fills dynamic fields, and may make files. It knows nothing of our own table. */
function askableFailures(
  { failures }: Outcomes,
  { rules, declaration }: FieldResolver,
  { opened: { pyproject, files } }: Session,
): Failure[] {
  const backend = pyproject.get("build-system", "build-backend");
  const hasBackend =
    backend === undefined
      ? declaration.exists || files.exists("setup.py") || files.exists("setup.cfg")
      : backend !== "dynameta";
  if (!hasBackend) return [];
  return [...failures].filter(
    ([field]) =>
      (rules.isLeftToBuild(field) || FIELDS_FROM_FILES.includes(field)) &&
      !rules.isInOwnTable(field),
  );
}

/** Makes warnings of the failures that a build might not have. What `[project]` lists is kept. */
export async function leaveDynamic(
  { fields, failures }: Outcomes,
  resolver: FieldResolver,
  session: Session,
): Promise<void> {
  const { declaration, rules } = resolver;
  const { pyproject, files } = session.opened;
  const isProject = pyproject.text !== "" || files.exists("setup.py") || files.exists("setup.cfg");
  const left: Failure[] = [];
  for (const [field, faults] of isProject ? [...failures] : []) {
    const isExtended = declaration.isStatic(field) && declaration.isDynamic(field);
    const written = isExtended ? await resolver.written(field).catch(() => undefined) : undefined;
    const isOpen = isExtended ? written !== undefined : rules.isLeftToBuild(field);
    if (!isOpen && !FIELDS_FROM_FILES.includes(field)) continue;
    if (written !== undefined) {
      fields.set(field, { value: written.value, perWheel: false, contributions: [written] });
    }
    left.push([field, faults]);
    failures.delete(field);
  }
  for (const fault of condenseFaults(left)) {
    const { message, location, notes, help } = fault;
    session.warn(message, { location, notes: [...notes, "so it is left dynamic"], help });
  }
}
