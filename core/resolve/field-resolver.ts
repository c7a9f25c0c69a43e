import { faultsOf } from "../diagnostics/collect.ts";
import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";
import { Declaration } from "../project/declaration.ts";
import { FIELDS, type Field, isField } from "../project/fields.ts";
import { defaultLicenseFiles } from "../project/license.ts";
import { type FieldValue, validateField } from "../project/validate.ts";
import { fixedPart, mergeParts, type Part } from "./contributions.ts";
import { Evaluator, type FieldTask } from "./source-runner.ts";
import { partsFromRules } from "./from-rules.ts";
import { RuleBook } from "./rule-book.ts";
import type { Session } from "./session.ts";
import { checkStaticVersion, imposedVersion } from "./version-override.ts";
import { WaitGraph } from "./wait-graph.ts";

export interface ResolvedField {
  readonly value: FieldValue;
  readonly perWheel: boolean;
  readonly parts: readonly Part[];
}

/** Resolves fields on demand, each once. */
export class Resolver {
  readonly declaration: Declaration;
  readonly rules: RuleBook;
  readonly evaluator: Evaluator;
  /** Faults in `dynamic` and in our table that belong to no field. */
  readonly configurationErrors: DynametaError[] = [];
  readonly #session: Session;
  readonly #fields = new Map<Field, Promise<ResolvedField>>();
  readonly #waits = new WaitGraph();

  constructor(session: Session) {
    this.#session = session;
    this.declaration = new Declaration(session.opened.pyproject, session.warn);
    this.rules = new RuleBook(session, this.declaration);
    this.evaluator = new Evaluator(session);
    const steps = [
      () => this.declaration.read(),
      () => this.rules.checkMisplacedSources(),
      () => this.rules.checkOwnTable(),
    ];
    for (const step of steps) {
      try {
        step();
      } catch (error) {
        this.configurationErrors.push(...faultsOf(error));
      }
    }
  }

  field(field: Field): Promise<ResolvedField> {
    let resolving = this.#fields.get(field);
    if (resolving === undefined) {
      resolving = this.#partsOf(field).then((parts) => ({
        value: mergeParts(parts),
        perWheel: parts.some((part) => part.perWheel),
        parts,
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

  async #partsOf(field: Field): Promise<Part[]> {
    const task = this.#taskFor(field);
    const staticParts = this.declaration.isStatic(field) ? [await this.#staticPart(field)] : [];
    if (field === "version") {
      const name = await task.ask("name").then(
        ({ value }) => String(value),
        () => "",
      );
      const version = staticParts[0]?.value;
      if (version !== undefined) checkStaticVersion(this.#session, name, String(version));
      const imposed = version === undefined ? imposedVersion(this.#session, name) : undefined;
      if (imposed !== undefined) return [imposed];
    }
    if (!this.rules.isOpen(field)) {
      if (field === "name" && staticParts.length === 0) throw this.#missing(field);
      return staticParts;
    }
    try {
      return [...staticParts, ...(await this.#dynamicParts(task))];
    } catch (error) {
      const { sdist } = this.#session.opened;
      if (!task.needsPkgInfo || sdist === undefined) throw error;
      const origin = { file: sdist.file };
      return [fixedPart(sdist.valueOf(field), { field, source: "PKG-INFO", origin })];
    }
  }

  async #staticPart(field: Field): Promise<Part> {
    const site = this.declaration.staticSite(field);
    const { opened, registry } = this.#session;
    const { files, pyproject } = opened;
    const value = await validateField(field, site, { files, isImplied: false });
    const isLicenseFile = field === "license" && site.child("file").value !== undefined;
    const isOmitted = isLicenseFile && registry.omitsLicenseText(pyproject);
    return fixedPart(isOmitted ? undefined : value, {
      field,
      source: "static",
      location: site.location,
    });
  }

  async #dynamicParts(task: FieldTask): Promise<Part[]> {
    const { field } = task;
    const { declaration, evaluator } = this;
    const session = this.#session;
    const isDynamic = declaration.isDynamic(field);
    const groups = await this.rules.candidates(field);
    const parts = await partsFromRules(groups, { session, evaluator, task, isImplied: !isDynamic });
    const given = parts.find(({ value }) => value !== undefined);
    if (given === undefined) {
      const isRequired = field === "name" || field === "version";
      if (isRequired || (isDynamic && groups.length === 0)) {
        const isNamed = field === "version" && (await task.ask("name").then(Boolean, () => false));
        throw this.#missing(field, parts, isNamed);
      }
      if (field === "license-files" && !isDynamic) return [await this.#defaultLicenseFiles()];
      if (isDynamic && !parts.some(({ perWheel }) => perWheel)) this.#warnOfEmpty(field, parts);
    } else if (field === "version" && declaration.exists && !isDynamic) {
      session.warn("`version` is neither given in [project] nor listed in `dynamic`", {
        location: declaration.locate(field),
        notes: [`it is taken from the \`${given.provenance.source}\` source`],
        help: 'add "version" to `dynamic`: other tools reject the table without it',
      });
    }
    return parts;
  }

  async #defaultLicenseFiles(): Promise<Part> {
    const { pyproject, files, root } = this.#session.opened;
    const paths = defaultLicenseFiles(root, pyproject);
    const site = this.declaration.staticSite("license-files").holding(paths);
    const value = await validateField("license-files", site, { files, isImplied: true });
    return fixedPart(value, { field: "license-files", source: "default" });
  }

  #warnOfEmpty(field: Field, parts: readonly Part[]): void {
    this.#session.warn(`\`${field}\` is dynamic, but nothing gives it a value`, {
      location: this.declaration.locate(field),
      notes: reasonsOf(parts),
      help: "remove it from `dynamic`, or add a source in [tool.dynameta.dynamic]",
    });
  }

  #missing(field: Field, parts: readonly Part[] = [], isNamed = false): DynametaError {
    const { declaration } = this;
    const location: Location = declaration.locate(field);
    const notes = reasonsOf(parts);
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

function reasonsOf(parts: readonly Part[]): string[] {
  return parts.flatMap(({ provenance }) => provenance.passedOver.map(({ reason }) => reason));
}

function requireField(name: string): Field {
  if (isField(name)) return name;
  throw new DynametaError(`a provider asked for \`${name}\`, which is no field of [project]`, {
    help: `the fields are ${FIELDS.join(", ")}`,
  });
}
