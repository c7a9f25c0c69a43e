import { quote } from "../diagnostics/diagnostic.ts";
import type { Site } from "./raw-value.ts";

const RESERVED_GROUPS = new Map([
  ["console_scripts", "scripts"],
  ["gui_scripts", "gui-scripts"],
]);

export function readScripts(site: Site): Record<string, string> {
  return site.table((name, entry) => {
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

export function readEntryPoints(site: Site): Record<string, Record<string, string>> {
  return site.table((group, entries) => {
    checkGroup(group, entries);
    return [group, entries.table((name, entry) => [checkName(name, entry), readReference(entry)])];
  });
}

function checkGroup(group: string, site: Site): void {
  const field = RESERVED_GROUPS.get(group);
  if (field !== undefined) {
    throw site.error(`\`entry-points\` may not hold \`${group}\``, `use \`[project.${field}]\``);
  }
  if (/^\w+(\.\w+)*$/.test(group)) return;
  const message = `${quote(group)} is no valid name for a group of entry points`;
  const help = "use letters, digits, underscores and dots";
  if (group === "" || /[[\]]/.test(group)) throw site.error(message, help);
  site.warn(message, help);
}

function checkName(name: string, site: Site): string {
  if (name === "" || /=|^[[#;]/.test(name)) {
    throw site.error(
      `${quote(name)} is no valid name for an entry point`,
      "use a name without `=` that does not start with `[`, `#` or `;`",
    );
  }
  return name;
}

function readReference(site: Site): string {
  const reference = site.line();
  if (!isObjectReference(reference)) {
    site.warn(`${quote(reference)} names no Python object`, "write it like `package.module:name`");
  }
  return reference;
}

function isObjectReference(text: string): boolean {
  return /^[\p{L}\p{M}\p{N}_.]+( *: *[\p{L}\p{M}\p{N}_.]+)?( *\[[\w ,.-]*\])?$/u.test(text);
}
