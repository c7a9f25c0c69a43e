/**
 * Lock files (PEP 751) as pinned requirements. The traps: one file may serve several extras and
 * groups, through markers that metadata cannot hold; and it may list the project itself.
 */

import * as v from "valibot";
import {
  checkSchema,
  DynametaError,
  formatRequirement,
  isValidName,
  LIMITS,
  limitError,
  located,
  type Marker,
  type MarkerTerm,
  normalizeName,
  normalizeVersion,
  parseMarker,
  parseRequirement,
  quote,
} from "../../core/sdk.ts";
import type { TextContext } from "../text/by-field.ts";

const text = v.optional(v.string());
const names = v.optional(v.array(v.string()), []);
const place = { url: text, path: text, subdirectory: text };
const distribution = v.object({ name: text, ...place });

const lockedPackage = v.object({
  name: v.pipe(v.string(), v.check(isValidName, "expected the name of a project")),
  version: text,
  marker: text,
  vcs: v.optional(v.object({ type: v.string(), "commit-id": v.string(), ...place })),
  directory: v.optional(v.object(place)),
  archive: v.optional(v.object(place)),
  sdist: v.optional(distribution),
  wheels: v.optional(v.array(distribution), []),
});

const lockFile = v.object({
  "lock-version": v.pipe(v.string(), v.regex(/^1\.\d+$/, "only version 1 of the format is read")),
  "requires-python": text,
  extras: names,
  "dependency-groups": names,
  "default-groups": names,
  packages: v.optional(v.array(lockedPackage), []),
});

type Lock = v.InferOutput<typeof lockFile>;
type Package = v.InferOutput<typeof lockedPackage>;

/** The values of the two marker variables that only lock files have. */
type Selection = Readonly<Record<"extras" | "dependency_groups", readonly string[]>>;

/** The lock's `requires-python`, or its pins for the dependencies or for one extra. */
export async function readLock(
  path: string,
  context: TextContext,
): Promise<string | string[] | undefined> {
  const document = await context.readToml(path);
  const subject = {
    name: quote(path),
    locate: (keys: readonly (string | number)[]) => document.locate(...keys),
  };
  const lock = await checkSchema(lockFile, document.data, subject);
  if (context.field === "requires-python") return lock["requires-python"];
  if (lock.packages.length > LIMITS.requirementCount) {
    throw limitError("the number of requirements", LIMITS.requirementCount);
  }
  const selection = selectionFor(context.key, lock);
  const ownName = normalizeName(await context.project("name"));
  const pins = new Map<string, string>();
  for (const [index, entry] of lock.packages.entries()) {
    const name = normalizeName(entry.name);
    if (name === ownName) continue;
    located(document.locate("packages", index, "name"), () => {
      const rest = entry.marker
        ? narrow(parseMarker(entry.marker, Object.keys(selection)), selection)
        : true;
      if (rest === false) return;
      const marker = rest === true ? undefined : rest;
      const pin = formatRequirement({ ...parseRequirement(pinOf(entry)), marker });
      const identity = JSON.stringify([name, marker]);
      if ((pins.get(identity) ?? pin) !== pin) {
        throw new DynametaError(
          `the lock file pins ${quote(entry.name)} twice, under the same marker`,
          {
            help: "write the lock file again",
          },
        );
      }
      pins.set(identity, pin);
    });
  }
  return [...pins.values()];
}

/** An extra takes the lock's extra of its name, else the group of its name, else the defaults. */
function selectionFor(extra: string | undefined, lock: Lock): Selection {
  const named = (list: readonly string[]): string[] =>
    list.map(normalizeName).filter((name) => name === normalizeName(extra ?? ""));
  const extras = named(lock.extras);
  const groups = extras.length > 0 ? [] : named(lock["dependency-groups"]);
  const defaults = lock["default-groups"].map(normalizeName);
  const offered = [...lock.extras, ...lock["dependency-groups"]];
  if (extra !== undefined && lock.extras.length > 0 && extras.length + groups.length === 0) {
    throw new DynametaError(`the lock file has no extra or group ${quote(extra)}`, {
      help: `it has ${offered.join(", ")}`,
    });
  }
  return { extras, dependency_groups: groups.length > 0 ? groups : defaults };
}

/** What is left of a marker once extras and groups are settled, or its truth if nothing is. */
function narrow({ alternatives }: Marker, selection: Selection): Marker | boolean {
  const left: MarkerTerm[][] = [];
  for (const alternative of alternatives) {
    const terms = alternative.map((term) => narrowTerm(term, selection));
    if (terms.includes(false)) continue;
    const open = terms.filter((term) => typeof term !== "boolean");
    if (open.length === 0) return true;
    left.push(open);
  }
  return left.length > 0 && { alternatives: left };
}

function narrowTerm(term: MarkerTerm, selection: Selection): MarkerTerm | boolean {
  if ("alternatives" in term) return narrow(term, selection);
  const { left, operator, right } = term;
  const [chosen] = [left, right].flatMap((operand) =>
    "variable" in operand && Object.hasOwn(selection, operand.variable)
      ? [selection[operand.variable as keyof Selection]]
      : [],
  );
  if (chosen === undefined) return term;
  if ("text" in left && operator.endsWith("in")) {
    return chosen.includes(normalizeName(left.text)) === (operator === "in");
  }
  throw new DynametaError("`extras` and `dependency_groups` are sets, which only `in` can test", {
    help: 'write it like `"test" in extras`',
  });
}

function pinOf(entry: Package): string {
  const { name, vcs, archive, directory } = entry;
  const direct = vcs ?? archive ?? directory;
  if (direct === undefined) return `${name}==${normalizeVersion(versionOf(entry))}`;
  if (direct.url === undefined || direct.url.startsWith("file:")) {
    throw new DynametaError(
      `${quote(name)} is locked to a local path, which cannot be a dependency`,
      {
        notes: ["the path will not exist where the package is installed"],
        help: "lock a released version of it, or leave it out when you export the lock file",
      },
    );
  }
  const url = vcs
    ? `${vcs.type}+${direct.url.replace(`${vcs.type}+`, "")}@${vcs["commit-id"]}`
    : direct.url;
  return `${name} @ ${url}${direct.subdirectory ? `#subdirectory=${direct.subdirectory}` : ""}`;
}

/** `version` is optional, but the name of a wheel or an sdist holds it too. */
function versionOf({ name, version, wheels: [wheel], sdist }: Package): string {
  const file = wheel ?? sdist;
  const fileName = file?.name ?? (file?.url ?? file?.path)?.split(/[/\\]/).at(-1) ?? "";
  const pattern = wheel ? /^[^-]+-([^-]+)-/ : /-([^-]+)\.(?:tar\.gz|zip)$/;
  const found = version ?? pattern.exec(fileName.replace(/%2B/gi, "+"))?.[1];
  if (found !== undefined) return found;
  throw new DynametaError(`the lock file gives no version of ${quote(name)}`, {
    help: "add `version` to its entry",
  });
}
