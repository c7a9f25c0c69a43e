import { readFileSync } from "node:fs";
import { basename, dirname, join, posix, resolve } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../../core/files/glob.ts";
import { reading, relativePosix } from "../../../core/files/paths.ts";
import { hasWildcard, nameMatcher } from "../../../core/files/wildcard.ts";
import type { Entry } from "../../archive/entry.ts";
import type { Selection } from "../selection.ts";
import { packageDirectory, type SetuptoolsLayout } from "./layout.ts";
import { applyManifestIn } from "./manifest-in.ts";

/** A source file, and its path in the wheel. */
interface Installed {
  readonly file: string;
  readonly path: string;
}

const IMPLICIT_DATA = ["*.pyi", "py.typed"];
const DEFAULT_SOURCES = [
  "README",
  "README.rst",
  "README.txt",
  "README.md",
  "test/test*.py",
  "tests/test*.py",
];

/** The modules and package data of a wheel. `generated` files count as if they were on disk. */
export function installedFiles(
  selection: Selection,
  layout: SetuptoolsLayout,
  generated: readonly string[],
): Installed[] {
  const { declared } = layout;
  const owners = new Map(layout.packages.map((name) => [packageDirectory(layout, name), name]));
  const sources = declared["include-package-data"]
    ? applyManifestIn(selection, trackedSources(selection, layout))
    : [];
  const data = new Map(layout.packages.map((name): [string, string[]] => [name, []]));
  for (const file of sources) data.get(ownerOf(file, owners) ?? "")?.push(file);
  const installed = layout.packages.flatMap((name) => {
    const directory = packageDirectory(layout, name);
    const matching = (patterns: readonly string[]): string[] =>
      patterns.flatMap((pattern) => {
        const glob = new Glob(pattern, { skipHidden: true });
        const isMatch = (file: string): boolean => glob.matches(relativePosix(directory, file));
        return [...selection.glob(directory, glob), ...generated.filter(isMatch)];
      });
    const isLeftOut = nameMatcher(patternsFor(declared["exclude-package-data"], name));
    const patterns = [...IMPLICIT_DATA, ...patternsFor(declared["package-data"], name)];
    const dataFiles = [...matching(patterns), ...(data.get(name) ?? [])].filter(
      (file) => !isLeftOut(relativePosix(directory, file)),
    );
    return [...matching(["*.py"]), ...dataFiles].map((file) => ({
      file,
      path: posix.join(...name.split("."), relativePosix(directory, file)),
    }));
  });
  return [...installed, ...moduleFiles(selection, layout, generated)];
}

/** `data-files` and `script-files`, below the wheel's `.data` directory. */
export function declaredData(
  selection: Selection,
  layout: SetuptoolsLayout,
  dataDirectory: string,
): Entry[] {
  return dataFiles(selection, layout).map(({ file, path }) => ({
    path: `${dataDirectory}/${path}`,
    content: path.startsWith("scripts/") ? scriptContent(file) : { file },
    executable: path.startsWith("scripts/") || undefined,
  }));
}

/** `files` with setuptools' defaults and MANIFEST.in applied, and all that a wheel is made from. */
export function sdistFilesOfTree(
  selection: Selection,
  layout: SetuptoolsLayout,
  files: readonly string[],
): string[] {
  const defaults = DEFAULT_SOURCES.flatMap((pattern) =>
    selection.glob(layout.root, new Glob(pattern)),
  );
  const chosen = applyManifestIn(selection, [
    ...files,
    ...defaults,
    ...trackedSources(selection, layout),
  ]);
  const needed = [...installedFiles(selection, layout, []), ...dataFiles(selection, layout)];
  return [...chosen, ...needed.map(({ file }) => file)];
}

function trackedSources(selection: Selection, layout: SetuptoolsLayout): string[] {
  return layout.hasTrackedSources ? selection.walk(layout.root, { skip: "untracked" }) : [];
}

/** The innermost package whose directory holds `file`. */
function ownerOf(file: string, owners: ReadonlyMap<string, string>): string | undefined {
  const directory = dirname(file);
  return directory === file ? undefined : (owners.get(directory) ?? ownerOf(directory, owners));
}

function patternsFor(table: ReadonlyMap<string, readonly string[]>, name: string): string[] {
  return ["", "*", name].flatMap((key) => table.get(key) ?? []);
}

function moduleFiles(
  selection: Selection,
  layout: SetuptoolsLayout,
  generated: readonly string[],
): Installed[] {
  const { tree } = selection;
  return layout.modules.flatMap((name) => {
    const parts = name.split(".");
    const directory = packageDirectory(layout, parts.slice(0, -1).join("."));
    const module = { file: join(directory, `${parts.at(-1)}.py`), path: `${parts.join("/")}.py` };
    const init = {
      file: join(directory, "__init__.py"),
      path: posix.join(...parts, "../__init__.py"),
    };
    const exists = ({ file }: Installed): boolean =>
      generated.includes(file) || tree.project.files.exists(tree.confine(file));
    if (exists(module)) return parts.length > 1 && exists(init) ? [module, init] : [module];
    tree.warn(`the module ${quote(name)} in \`py-modules\` has no file`, {
      notes: [`it would be ${module.file}`],
      help: "correct the name, or say where it is with `package-dir`",
    });
    return [];
  });
}

function dataFiles(selection: Selection, { root, declared }: SetuptoolsLayout): Installed[] {
  const { tree } = selection;
  const expand = (pattern: string): string[] => {
    if (hasWildcard(pattern)) return selection.glob(root, new Glob(pattern, { skipHidden: true }));
    if (tree.project.files.exists(pattern)) return [tree.confine(resolve(root, pattern))];
    throw new DynametaError(
      `${quote(pattern)} in \`data-files\` or \`script-files\` does not exist`,
      {
        help: "create the file, or correct the path",
      },
    );
  };
  const groups = [...declared["data-files"]].map(
    ([to, patterns]) => [`data/${to}`, patterns] as const,
  );
  return [...groups, ["scripts", declared["script-files"]] as const].flatMap(([to, patterns]) =>
    patterns.flatMap(expand).map((file) => ({ file, path: posix.join(to, basename(file)) })),
  );
}

/** An installer puts its own interpreter in place of exactly `#!python`. */
function scriptContent(file: string): Entry["content"] {
  const text = reading(file, () => readFileSync(file, "latin1"));
  return { data: Buffer.from(text.replace(/^#!.*python[\d.]*(?=\s)/, "#!python"), "latin1") };
}
