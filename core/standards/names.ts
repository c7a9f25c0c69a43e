/** Names of projects and extras (PEP 503, PEP 508, PEP 685). */

export function isValidName(name: string): boolean {
  return /^[A-Za-z0-9](?:[\w.-]*[A-Za-z0-9])?$/.test(name);
}

/** The form in which names, and extras, are compared. */
export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, "-").toLowerCase();
}

/** The form in the names of sdists, wheels and `.dist-info` directories. */
export function archiveName(name: string): string {
  return normalizeName(name).replaceAll("-", "_");
}

/** The form that ends a variable such as `DYNAMETA_VERSION_FOR_<NAME>`. */
export function variableSuffix(name: string): string {
  return archiveName(name).toUpperCase();
}
