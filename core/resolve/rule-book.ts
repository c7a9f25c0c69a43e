import { mapAll } from "../diagnostics/collect.ts";
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { isTable } from "../files/toml.ts";
import type { Declaration } from "../project/declaration.ts";
import { type Field, isField } from "../project/fields.ts";
import type { DialectContext, Rule } from "./dialect.ts";
import { readerOf, type Session } from "./session.ts";
import { readFieldRules, readRules } from "./sources.ts";

const OWN_TABLE = ["tool", "dynameta", "dynamic"];

/** Fields that a tool may fill though the project does not list them in `dynamic`. */
const MAY_BE_UNDECLARED: readonly Field[] = [
  "version",
  "license-files",
  "import-names",
  "import-namespaces",
];

/** Knows where each field's sources come from. */
export class RuleBook {
  readonly #session: Session;
  readonly #declaration: Declaration;
  readonly #replaced = new Set<Field>();
  #dialectRules: Promise<Rule[][]> | undefined;

  constructor(session: Session, declaration: Declaration) {
    this.#session = session;
    this.#declaration = declaration;
  }

  /** Sources in the wrong place would let Cargo.toml answer in silence. */
  checkMisplacedSources(): void {
    const { pyproject } = this.#session.opened;
    const parent = OWN_TABLE.slice(0, -1);
    mapAll(Object.keys(pyproject.table(...parent) ?? {}), (key) => {
      if (key === "dynamic" || !(isField(key) || suggest(key, ["dynamic"]))) return;
      throw new DynametaError(`unknown key ${quote(key)} in [tool.dynameta]`, {
        location: pyproject.locateKey(...parent, key),
        help: "sources go in [tool.dynameta.dynamic]",
      });
    });
  }

  /** Finds the keys of our own table that no field will ask for. */
  checkOwnTable(): void {
    const { pyproject } = this.#session.opened;
    mapAll(Object.keys(pyproject.table(...OWN_TABLE) ?? {}), (key) => {
      if (this.#declaration.isDynamic(key as Field)) return;
      const [rule] = this.#ownRules(key);
      if (rule === undefined || !this.#declaration.exists) return;
      throw new DynametaError(`\`${key}\` has a source, but is not listed in \`dynamic\``, {
        location: pyproject.locateKey(...OWN_TABLE, key),
        help: `add "${key}" to \`dynamic\` in [project], or remove the source`,
      });
    });
  }

  /** Whether sources may give this field a value. */
  isOpen(field: Field): boolean {
    const declaration = this.#declaration;
    if (!declaration.exists || declaration.isDynamic(field)) return true;
    return MAY_BE_UNDECLARED.includes(field) && !declaration.isStatic(field);
  }

  /** One group of rules for each table that configures the field, in order of precedence. */
  async candidates(field: Field): Promise<Rule[][]> {
    if (!this.isOpen(field)) return [];
    if (this.isInOwnTable(field)) return [this.#ownRules(field)];
    const isDeclared = !this.#declaration.exists || this.#declaration.isDynamic(field);
    return (await this.#rulesOfDialects(field))
      .map((rules) =>
        rules.filter((rule) => rule.field === field && (isDeclared || rule.undeclared)),
      )
      .filter((rules) => rules.length > 0);
  }

  /** Rules that answer in place of `[project]`, for a field that it does not list as dynamic. */
  async replacements(field: Field): Promise<Rule[]> {
    if (!this.#declaration.exists || this.#declaration.isDynamic(field)) return [];
    if (field === "name" && this.#session.opened.sdist !== undefined) return [];
    this.#dialectRules ??= this.#translate();
    // A fault in a dialect's table is reported for the fields that it was to fill.
    const all = await this.#dialectRules.catch(() => []);
    const rules = all.flat().filter((rule) => rule.field === field && rule.replacesStatic);
    if (rules.length > 0) this.#replaced.add(field);
    return rules;
  }

  /** Whether the field's value is a build's to give. Known once the field has been tried. */
  isLeftToBuild(field: Field): boolean {
    const declaration = this.#declaration;
    return !declaration.exists || declaration.isDynamic(field) || this.#replaced.has(field);
  }

  isInOwnTable(field: Field): boolean {
    return this.#session.opened.pyproject.get(...OWN_TABLE, field) !== undefined;
  }

  #ownRules(field: string): Rule[] {
    const { opened, registry } = this.#session;
    return readFieldRules(opened.pyproject, OWN_TABLE, field, registry);
  }

  /** Unless every field must resolve, a fault in the configuration of one leaves the others be. */
  #rulesOfDialects(field: Field): Promise<Rule[][]> {
    this.#dialectRules ??= this.#translate();
    const { fields, partial, askBackend } = this.#session.options;
    if (fields === undefined && !partial && !askBackend) return this.#dialectRules;
    return this.#dialectRules.catch(() => this.#translate(field));
  }

  async #translate(only?: Field): Promise<Rule[][]> {
    const { opened, registry, otherHeaders, warn } = this.#session;
    const { pyproject } = opened;
    const backend = pyproject.get("build-system", "build-backend");
    const context: DialectContext = {
      ...readerOf(opened.files),
      pyproject,
      backend: typeof backend === "string" ? backend : undefined,
      hasProjectTable: this.#declaration.exists,
      wants: (field) =>
        (only ?? field) === field && this.isOpen(field) && !this.isInOwnTable(field),
      rulesAt: (...path) => readRules(pyproject, path, registry),
      setHeader: (name, values) => void otherHeaders.set(name, values),
      warn,
    };
    const hasProposedTable = isTable(pyproject.get("project", "dynamic"));
    const groups = hasProposedTable ? [context.rulesAt("project", "dynamic")] : [];
    for (const dialect of await registry.dialects(context)) groups.push(await dialect(context));
    return groups;
  }
}
