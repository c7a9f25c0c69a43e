import { mapAll } from "../diagnostics/collect.ts";
import { DynametaError, type Location, quote, type Warn } from "../diagnostics/diagnostic.ts";
import { isTable, type KeyPath, type TomlDocument } from "../files/toml.ts";
import { RESERVED_GROUPS } from "./entry-points.ts";
import { FIELDS, type Field, fieldHelp, isField, isScalarField } from "./fields.ts";
import { RawValue } from "./raw-value.ts";

/** What `[project]` says of each field: static, dynamic, both or neither. */
export class Declaration {
  readonly exists: boolean;
  readonly #pyproject: TomlDocument;
  readonly #warn: Warn;
  /** The group of `entry-points` that is read as a field, by that field. */
  readonly #misplaced = new Map<Field, string>();
  readonly #dynamic = new Map<Field, Location>();

  constructor(pyproject: TomlDocument, warn: Warn) {
    this.#pyproject = pyproject;
    this.#warn = warn;
    this.exists = pyproject.table("project") !== undefined;
  }

  /** Reads `dynamic`. The valid names in it count even if others are faulty. */
  read(): void {
    if (!this.exists) return;
    const table = this.#raw(["project"]);
    table.expectKeys([...FIELDS, "dynamic"]);
    const dynamic = table.child("dynamic");
    if (isTable(dynamic.value)) {
      dynamic.warn(
        "`[project.dynamic]` as a table is only a proposal, and other tools reject it",
        "list the fields in `dynamic = [...]`, and rename the table to `[tool.dynameta.dynamic]`",
      );
      mapAll(Object.keys(dynamic.value), (key) => this.#declare(dynamic.child(key).holding(key)));
    } else if (dynamic.value !== undefined) {
      dynamic.list((item) => this.#declare(item));
    }
    this.#findMisplacedScripts();
  }

  /** Whether the project names another backend, which may take what the standard forbids. */
  get hasForeignBackend(): boolean {
    return (this.#pyproject.get("build-system", "build-backend") ?? "dynameta") !== "dynameta";
  }

  isStatic(field: Field): boolean {
    return this.#pyproject.get("project", field) !== undefined || this.#misplaced.has(field);
  }

  isDynamic(field: Field): boolean {
    return this.#dynamic.has(field);
  }

  staticValue(field: Field): RawValue {
    const group = this.#misplaced.get(field);
    const at = group === undefined ? ["project", field] : ["project", "entry-points", group];
    let value = this.#pyproject.get(...at);
    if (field === "entry-points" && isTable(value)) {
      const moved = [...this.#misplaced.values()];
      value = Object.fromEntries(Object.entries(value).filter(([key]) => !moved.includes(key)));
    }
    const locate = ([, ...below]: KeyPath): Location => this.#pyproject.locate(...at, ...below);
    return new RawValue(value, [field], locate, this.#warn);
  }

  /** Where the field is listed as dynamic; else where it stands, or would. */
  locate(field: Field): Location {
    return this.#dynamic.get(field) ?? this.#pyproject.locate("project", field);
  }

  #raw(path: string[]): RawValue {
    const pyproject = this.#pyproject;
    return new RawValue(
      pyproject.get(...path),
      path,
      (at) => pyproject.locateKey(...at),
      this.#warn,
    );
  }

  /** The standard forbids these groups, but a project whose own backend takes them can be read. */
  #findMisplacedScripts(): void {
    const pyproject = this.#pyproject;
    if (!this.hasForeignBackend) return;
    for (const [group, field] of RESERVED_GROUPS) {
      const path = ["project", "entry-points", group];
      if (pyproject.get(...path) === undefined || this.isStatic(field)) continue;
      this.#misplaced.set(field, group);
      this.#warn(`\`entry-points\` may not hold \`${group}\`, which is read as \`${field}\``, {
        location: pyproject.locateKey(...path),
        help: `use \`[project.${field}]\`: most backends reject this`,
      });
    }
  }

  #declare(raw: RawValue): void {
    const field = raw.text();
    if (field === "name") {
      throw raw.error("`name` may not be dynamic", 'write `name = "..."` in [project]');
    }
    if (!isField(field)) {
      throw raw.error(`${quote(field)} in \`dynamic\` is no field of [project]`, fieldHelp(field));
    }
    if (isScalarField(field) && this.isStatic(field)) {
      throw new DynametaError(`\`${field}\` is both static and dynamic`, {
        location: this.#pyproject.locateKey("project", field),
        notes: ["only lists and tables can be extended dynamically (PEP 808)"],
        help: `remove this line, or remove "${field}" from \`dynamic\``,
      });
    }
    this.#dynamic.set(field, raw.location);
  }
}
