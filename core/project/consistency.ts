import { DynametaError, quote, type Warn } from "../diagnostics/diagnostic.ts";
import type { Declaration } from "./declaration.ts";
import type { ProjectTable } from "./fields.ts";
import { withoutPrivateMark } from "./import-names.ts";

/** Rules that span fields. */
export function findInconsistencies(
  project: Partial<ProjectTable>,
  declaration: Declaration,
  warn: Warn,
): DynametaError[] {
  warnOfCommandClashes(project, declaration, warn);
  return [...checkLicense(project, declaration, warn), ...checkImports(project, declaration, warn)];
}

/** Each command is a file in one folder, and macOS and Windows do not tell `Demo` from `demo`. */
function warnOfCommandClashes(
  project: Partial<ProjectTable>,
  declaration: Declaration,
  warn: Warn,
): void {
  const claims = new Map<string, { name: string; key: string }>();
  for (const field of ["scripts", "gui-scripts"] as const) {
    for (const name of Object.keys(project[field] ?? {})) {
      const key = quote(`${field}.${name}`);
      const earlier = claims.get(name.toLowerCase());
      claims.set(name.toLowerCase(), { name, key });
      if (earlier === undefined) continue;
      const where = earlier.name === name ? "" : " on macOS and Windows";
      warn(`${earlier.key} and ${key} are one command${where}, so one will replace the other`, {
        location: declaration.isStatic(field)
          ? declaration.staticValue(field).child(name).location
          : declaration.locate(field),
        help: "rename one of them, or remove it",
      });
    }
  }
}

function* checkLicense(
  { license, classifiers = [] }: Partial<ProjectTable>,
  declaration: Declaration,
  warn: Warn,
): Iterable<DynametaError> {
  const isStatic = declaration.isStatic("license") && declaration.isStatic("license-files");
  if (typeof license === "object" && isStatic) {
    const message = "a `license` table cannot stand beside `license-files` (PEP 639)";
    const details = {
      location: declaration.locate("license"),
      help: 'give an SPDX expression instead, such as `license = "MIT"`',
    };
    if (declaration.hasForeignBackend) warn(message, details);
    else yield new DynametaError(message, details);
  }
  const classifier = classifiers.find((text) => text.startsWith("License ::"));
  if (typeof license === "string" && classifier !== undefined) {
    warn("licence classifiers are deprecated beside a licence expression (PEP 639)", {
      location: declaration.locate("classifiers"),
      help: `remove ${quote(classifier)}`,
    });
  }
}

function* checkImports(
  project: Partial<ProjectTable>,
  declaration: Declaration,
  warn: Warn,
): Iterable<DynametaError> {
  const names = new Set(project["import-names"]?.map(withoutPrivateMark));
  const namespaces = new Set(project["import-namespaces"]?.map(withoutPrivateMark));
  const location = declaration.locate("import-namespaces");
  if (project["import-namespaces"]?.length === 0 && !declaration.isDynamic("import-namespaces")) {
    yield new DynametaError("`import-namespaces` may not be empty", {
      location,
      help: "remove it",
    });
  }
  for (const name of [...namespaces].filter((namespace) => names.has(namespace))) {
    yield new DynametaError(
      `${quote(name)} is in both \`import-names\` and \`import-namespaces\``,
      {
        location,
        help: "keep it in `import-namespaces` only if other projects install into it too",
      },
    );
  }
  for (const name of [...names, ...namespaces]) {
    const parent = name.split(".").slice(0, -1).join(".");
    if (parent === "" || names.has(parent) || namespaces.has(parent)) continue;
    warn(`${quote(parent)}, the parent of the import name ${quote(name)}, is not listed`, {
      location: declaration.locate(names.has(name) ? "import-names" : "import-namespaces"),
      help: "add it to `import-names` or `import-namespaces`",
    });
  }
}
