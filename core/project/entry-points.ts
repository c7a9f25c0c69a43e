import { quote } from "../diagnostics/diagnostic.ts";
import type { Field } from "./fields.ts";
import type { RawValue } from "./raw-value.ts";

/** The groups that have a field of their own. */
export const RESERVED_GROUPS = new Map<string, Field>([
  ["console_scripts", "scripts"],
  ["gui_scripts", "gui-scripts"],
]);

/** Groups of entry points, as other tools list them, by the fields of `[project]`. */
export function splitEntryPoints<Group>(groups: Readonly<Record<string, Group>>): {
  scripts: Group | undefined;
  "gui-scripts": Group | undefined;
  "entry-points": Record<string, Group>;
} {
  const { console_scripts, gui_scripts, ...others } = groups;
  return { scripts: console_scripts, "gui-scripts": gui_scripts, "entry-points": others };
}

export function readScripts(raw: RawValue): Record<string, string> {
  return raw.table((name, entry) => {
    // Installers make a file of this name, and code of the reference.
    if (/[/\\]|^\.\.?$/.test(name)) {
      throw entry.error(`${quote(name)} is a path, not a command's name`, "use a plain file name");
    }
    const reference = entry.line();
    if (!isObjectReference(reference) || !reference.includes(":")) {
      throw entry.error(
        `${quote(reference)} names no function`,
        "write it like `package.module:main`",
      );
    }
    return [checkName(name, entry), reference];
  });
}

export function readEntryPoints(raw: RawValue): Record<string, Record<string, string>> {
  return raw.table((group, entries) => {
    checkGroup(group, entries);
    return [group, entries.table((name, entry) => [checkName(name, entry), readReference(entry)])];
  });
}

function checkGroup(group: string, raw: RawValue): void {
  const field = RESERVED_GROUPS.get(group);
  if (field !== undefined) {
    throw raw.error(`\`entry-points\` may not hold \`${group}\``, `use \`[project.${field}]\``);
  }
  if (/^\w+(\.\w+)*$/.test(group)) return;
  const message = `${quote(group)} is no valid name for a group of entry points`;
  const help = "use letters, digits, underscores and dots";
  if (group === "" || /[[\]]/.test(group)) throw raw.error(message, help);
  raw.warn(message, help);
}

function checkName(name: string, raw: RawValue): string {
  if (name === "" || /=|^[[#;]/.test(name)) {
    throw raw.error(
      `${quote(name)} is no valid name for an entry point`,
      "use a name without `=` that does not start with `[`, `#` or `;`",
    );
  }
  return name;
}

function readReference(raw: RawValue): string {
  const reference = raw.line();
  if (!isObjectReference(reference)) {
    raw.warn(`${quote(reference)} names no Python object`, "write it like `package.module:name`");
  }
  return reference;
}

function isObjectReference(text: string): boolean {
  return /^[\p{L}\p{M}\p{N}_.]+( *: *[\p{L}\p{M}\p{N}_.]+)?( *\[[\w ,.-]*\])?$/u.test(text);
}
