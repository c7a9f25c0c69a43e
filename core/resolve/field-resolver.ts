import { faultsIn } from "../diagnostics/collect.ts";
import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";
import { Declaration } from "../project/declaration.ts";
import { type Field, fieldHelp, isField } from "../project/fields.ts";
import { defaultLicenseFiles } from "../project/license.ts";
import { type FieldValue, validateField } from "../project/validate.ts";
import { type Contribution, fixedContribution, mergeContributions } from "./contributions.ts";
import type { Rule } from "./dialect.ts";
import { contributionsFromRules } from "./from-rules.ts";
import { RuleBook } from "./rule-book.ts";
import type { Session } from "./session.ts";
import { type FieldTask, SourceRunner } from "./source-runner.ts";
import {
  checkStaticVersion,
  imposedVersion,
  OVERRIDDEN,
  warnOfPatchedVersion,
} from "./version-override.ts";
import { WaitGraph } from "./wait-graph.ts";

export interface ResolvedField {
  readonly value: FieldValue;
  readonly perWheel: boolean;
  readonly contributions: readonly Contribution[];
}

/** Resolves fields on demand, each once. */
export class FieldResolver {
  readonly declaration: Declaration;
  readonly rules: RuleBook;
  readonly runner: SourceRunner;
  /** Faults in `dynamic` and in our table that belong to no field. */
  readonly configurationErrors: readonly DynametaError[];
  readonly #session: Session;
  readonly #fields = new Map<Field, Promise<ResolvedField>>();
  readonly #waits = new WaitGraph();

  constructor(session: Session) {
    this.#session = session;
    this.declaration = new Declaration(session.opened.pyproject, session.warn);
    this.rules = new RuleBook(session, this.declaration);
    this.runner = new SourceRunner(session);
    this.configurationErrors = [
      ...faultsIn(() => this.declaration.read()),
      ...faultsIn(() => this.rules.checkMisplacedSources()),
      ...faultsIn(() => this.rules.checkOwnTable()),
    ];
  }

  field(field: Field): Promise<ResolvedField> {
    let resolving = this.#fields.get(field);
    if (resolving === undefined) {
      resolving = this.#contributionsTo(field).then((contributions) => ({
        value: mergeContributions(contributions),
        perWheel: contributions.some((each) => each.perWheel),
        contributions,
      }));
      this.#fields.set(field, resolving);
    }
    return resolving;
  }

  /** A task for work that no field waits for, and that so cannot close a cycle. */
  sideTask(field: Field): FieldTask {
    return { field, needsPkgInfo: false, ask: async (other) => this.field(requireField(other)) };
  }

  #taskFor(field: Field): FieldTask {
    const ask = async (other: Field): Promise<ResolvedField> => {
      const cycle = this.#waits.add(field, requireField(other));
      if (cycle === undefined) return this.field(other);
      throw new DynametaError(`dynamic fields form a cycle: ${cycle.join(" -> ")}`, {
        help: "give one of them a source that does not need the others",
      });
    };
    return { field, needsPkgInfo: false, ask };
  }

  async #contributionsTo(field: Field): Promise<Contribution[]> {
    const task = this.#taskFor(field);
    let written: Contribution[] | undefined;
    if (field === "version") {
      written = await this.#staticContributions(field);
      const imposed = await this.#imposedVersion(task, written[0]?.value);
      if (imposed !== undefined) return [imposed];
    }
    try {
      const replacements = await this.rules.replacements(field);
      if (replacements.length > 0) return await this.#fromRules([replacements], task);
      // Only now, since what a tool replaces need not be valid.
      written ??= await this.#staticContributions(field);
      if (this.rules.isOpen(field))
        return [...written, ...(await this.#dynamicContributions(task))];
      if (field === "name" && written.length === 0) throw this.#missing(field);
      return written;
    } catch (error) {
      const { sdist } = this.#session.opened;
      if (!task.needsPkgInfo || sdist === undefined) throw error;
      const origin = { file: sdist.file };
      return [fixedContribution(sdist.valueOf(field), { field, source: "PKG-INFO", origin })];
    }
  }

  async #staticContributions(field: Field): Promise<Contribution[]> {
    return this.declaration.isStatic(field) ? [await this.written(field)] : [];
  }

  async #imposedVersion(task: FieldTask, written: FieldValue): Promise<Contribution | undefined> {
    const session = this.#session;
    const name = await task.ask("name").then(
      ({ value }) => String(value),
      () => "",
    );
    if (written !== undefined) return void checkStaticVersion(session, name, String(written));
    const imposed = imposedVersion(session, name);
    if (imposed?.provenance.source === "PKG-INFO") {
      await warnOfPatchedVersion(session, this.rules, this.runner, this.#taskFor("version"));
    } else if (imposed !== undefined && session.state === "sdist") {
      this.runner.carried.set(OVERRIDDEN, imposed.value);
    }
    return imposed;
  }

  #fromRules(groups: readonly Rule[][], task: FieldTask): Promise<Contribution[]> {
    const isImplied = !this.declaration.isDynamic(task.field);
    const run = { session: this.#session, runner: this.runner, task, isImplied };
    return contributionsFromRules(groups, run);
  }

  /** What `[project]` itself gives. */
  async written(field: Field): Promise<Contribution> {
    const raw = this.declaration.staticValue(field);
    const { opened, registry } = this.#session;
    const { files, pyproject } = opened;
    const mayMatchNothing = registry.allowsUnmatchedLicenseFiles?.(pyproject);
    const value = await validateField(field, raw, { files, isImplied: false, mayMatchNothing });
    const keys = field === "license" ? (["file", "text"] as const) : [];
    const key = keys.find((each) => raw.child(each).value !== undefined);
    const isOmitted = key !== undefined && registry.omitsLicenseText(pyproject, key);
    return fixedContribution(isOmitted ? undefined : value, {
      field,
      source: "static",
      location: raw.location,
    });
  }

  async #dynamicContributions(task: FieldTask): Promise<Contribution[]> {
    const { field } = task;
    const { declaration } = this;
    const session = this.#session;
    const isDynamic = declaration.isDynamic(field);
    const groups = await this.rules.candidates(field);
    const contributions = await this.#fromRules(groups, task);
    const given = contributions.find(({ value }) => value !== undefined);
    if (given === undefined) {
      const isRequired = field === "name" || field === "version";
      if (isRequired || (isDynamic && groups.length === 0)) {
        const isNamed = field === "version" && (await task.ask("name").then(Boolean, () => false));
        throw this.#missing(field, contributions, isNamed);
      }
      if (field === "license-files" && !isDynamic) return [await this.#defaultLicenseFiles()];
      if (isDynamic && !contributions.some(({ perWheel }) => perWheel))
        this.#warnOfEmpty(field, contributions);
    } else if (field === "version" && declaration.exists && !isDynamic) {
      session.warn("`version` is neither given in [project] nor listed in `dynamic`", {
        location: declaration.locate(field),
        notes: [`it is taken from the \`${given.provenance.source}\` source`],
        help: 'add "version" to `dynamic`: other tools reject the table without it',
      });
    }
    return contributions;
  }

  async #defaultLicenseFiles(): Promise<Contribution> {
    const { pyproject, files, root } = this.#session.opened;
    const paths = defaultLicenseFiles(root, pyproject);
    const raw = this.declaration.staticValue("license-files").holding(paths);
    const value = await validateField("license-files", raw, { files, isImplied: true });
    return fixedContribution(value, { field: "license-files", source: "default" });
  }

  #warnOfEmpty(field: Field, contributions: readonly Contribution[]): void {
    this.#session.warn(`\`${field}\` is dynamic, but nothing gives it a value`, {
      location: this.declaration.locate(field),
      notes: reasonsOf(contributions),
      help: "remove it from `dynamic`, or add a source in [tool.dynameta.dynamic]",
    });
  }

  #missing(
    field: Field,
    contributions: readonly Contribution[] = [],
    isNamed = false,
  ): DynametaError {
    const { declaration } = this;
    const location: Location = declaration.locate(field);
    const notes = reasonsOf(contributions);
    if (declaration.isDynamic(field)) {
      return new DynametaError(`\`${field}\` is dynamic, but has no source`, {
        location,
        notes,
        help: `add one under [tool.dynameta.dynamic], such as \`${field} = { file = "..." }\` or \`{ attr = "pkg.NAME" }\``,
      });
    }
    if (declaration.exists) {
      const otherWay = field === "version" ? ", or list it in `dynamic`" : "";
      const help = `add \`${field} = "..."\`${otherWay}`;
      return new DynametaError(`[project] has no \`${field}\``, { location, notes, help });
    }
    if (field === "version" && isNamed) {
      return new DynametaError("found no version in the project's configuration", {
        location,
        notes,
        help: "if a plugin gives it, add a source in [tool.dynameta.dynamic], or pass `-C version=...`",
      });
    }
    return new DynametaError("found no [project] table, nor a name and a version elsewhere", {
      location,
      notes,
      help: "name a Python project's directory, or add [project] to its pyproject.toml",
    });
  }
}

function reasonsOf(contributions: readonly Contribution[]): string[] {
  return contributions.flatMap(({ provenance }) =>
    provenance.passedOver.map(({ reason }) => reason),
  );
}

function requireField(name: string): Field {
  if (isField(name)) return name;
  throw new DynametaError(`a provider asked for \`${name}\`, which is no field of [project]`, {
    help: fieldHelp(name),
  });
}
