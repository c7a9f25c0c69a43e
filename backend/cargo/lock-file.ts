import { isTable, TomlDocument, valueAt } from "../../core/files/toml.ts";
import { textsOf } from "../config/crate.ts";

export interface LockedPackage {
  readonly name: string;
  readonly version: string;
  /** Empty for a crate of the tree. */
  readonly source: string;
  readonly checksum: string | undefined;
  /** Each is `NAME`, with `VERSION` and `(SOURCE)` where they are needed to tell two apart. */
  readonly dependencies: readonly string[];
}

/** What a Cargo.lock pins. */
export class LockFile {
  readonly text: string;
  readonly packages: readonly LockedPackage[];
  readonly unusedPatches: readonly LockedPackage[];
  readonly #byLabel = new Map<string, LockedPackage[]>();

  constructor(text: string, file: string) {
    const { data } = new TomlDocument(text, file);
    this.text = text;
    this.packages = packagesIn(data.package);
    this.unusedPatches = packagesIn(valueAt(data, ["patch", "unused"]));
    for (const each of this.packages) {
      const { name, version, source } = each;
      const full = `${name} ${version} (${source.replace(/#.*/, "")})`;
      for (const label of [name, `${name} ${version}`, full]) {
        this.#byLabel.set(label, [...(this.#byLabel.get(label) ?? []), each]);
      }
    }
  }

  /** What `each` depends on, on any platform and with any features. */
  dependenciesOf(each: LockedPackage): LockedPackage[] {
    return each.dependencies.flatMap((label) => {
      const matches = this.#byLabel.get(label.replace(/#.*\)/, ")")) ?? [];
      // A label that fits several has no source, and so means the crate of the tree.
      return matches.length > 1 ? matches.filter(({ source }) => source === "") : matches;
    });
  }

  /** The packages that none of the tree's crates called `names` can come to need. */
  beyond(names: readonly unknown[]): LockedPackage[] {
    const own = this.packages.filter(({ name, source }) => source === "" && names.includes(name));
    const reached = new Set(own);
    for (const each of reached) {
      for (const next of this.dependenciesOf(each)) reached.add(next);
    }
    return this.packages.filter((each) => !reached.has(each));
  }

  /** A package that `earlier` has too, but not in this version or from this source. */
  movedSince(earlier: LockFile): LockedPackage | undefined {
    // From version 4 on, a lock file escapes the branch in a git source.
    const pinOf = ({ name, version, source }: LockedPackage): string =>
      `${name} ${version} ${source.replace(/(%[\dA-F]{2})+/g, decodeURIComponent)}`;
    const pins = new Set(earlier.packages.map(pinOf));
    const names = new Set(earlier.packages.map(({ name }) => name));
    return this.packages.find(
      (each) => each.source && names.has(each.name) && !pins.has(pinOf(each)),
    );
  }
}

function packagesIn(list: unknown): LockedPackage[] {
  return (Array.isArray(list) ? list : []).filter(isTable).map((table) => ({
    name: String(table.name),
    version: String(table.version),
    source: String(table.source ?? ""),
    checksum: typeof table.checksum === "string" ? table.checksum : undefined,
    dependencies: textsOf(table.dependencies),
  }));
}
