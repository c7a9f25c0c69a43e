/** CycloneDX 1.5. Nothing in it depends on the machine or the time of the build. */

import { createHash } from "node:crypto";
import { attempt } from "../../../core/files/paths.ts";
import { normalizeLicenseExpression } from "../../../core/standards/spdx.ts";
import manifest from "../../../package.json" with { type: "json" };
import type { BuiltCrate, CrateGraph } from "../crates/graph.ts";

/** A shared library that a repair copied into the wheel. */
export interface VendoredLibrary {
  /** In the wheel. */
  readonly path: string;
  readonly name: string;
  readonly sha256: string;
}

const CRATES_IO = /[/.]crates\.io(-index)?\/?$/;

export function writeCycloneDx(
  { root, others }: CrateGraph,
  triple: string,
  vendored: readonly VendoredLibrary[],
): string {
  const references = referencesOf([root, ...others]);
  const componentOf = (crate: BuiltCrate) => crateComponent(crate, references.get(crate));
  const libraries = vendored.map(libraryComponent);
  const content = {
    metadata: {
      tools: { components: [{ type: "application", name: "dynameta", version: manifest.version }] },
      component: componentOf(root),
      properties: [{ name: "cdx:rustc:sbom:target:triple", value: triple }],
    },
    components: [...others.map(componentOf), ...libraries],
    dependencies: [...references].map(([crate, ref]) => ({
      ref,
      dependsOn: [
        ...crate.dependencies.map((each) => references.get(each)),
        ...(crate === root ? libraries.map((each) => each["bom-ref"]) : []),
      ],
    })),
  };
  const head = { bomFormat: "CycloneDX", specVersion: "1.5", serialNumber: serialOf(content) };
  return `${JSON.stringify({ ...head, version: 1, ...content }, null, 2)}\n`;
}

/** A path or a private address is left out of a purl, so two crates may have the same one. */
function referencesOf(crates: readonly BuiltCrate[]): Map<BuiltCrate, string> {
  const counts = new Map<string, number>();
  return new Map(
    crates.map((crate) => {
      const purl = purlOf(crate);
      const count = (counts.get(purl) ?? 0) + 1;
      counts.set(purl, count);
      return [crate, count === 1 ? purl : `${purl}#${count}`];
    }),
  );
}

function crateComponent(crate: BuiltCrate, reference: string | undefined) {
  const { name, version, description, checksum, source, isLinked } = crate;
  const repository = publicUrl(crate.repository);
  return {
    type: crate.isExecutable ? "application" : "library",
    "bom-ref": reference,
    name,
    version,
    description,
    // CycloneDX's word for what is used to make the software, but is not in it.
    scope: isLinked ? "required" : "excluded",
    hashes: checksum === undefined ? undefined : [{ alg: "SHA-256", content: checksum }],
    licenses: licensesOf(crate),
    purl: purlOf(crate),
    externalReferences: repository && [{ type: "vcs", url: repository }],
    properties: [{ name: "dynameta:source", value: sourceKind(source) }],
  };
}

function libraryComponent({ path, name, sha256 }: VendoredLibrary) {
  return {
    type: "library",
    "bom-ref": path,
    name,
    scope: "required",
    hashes: [{ alg: "SHA-256", content: sha256 }],
    purl: `pkg:generic/${encodeURIComponent(name)}?checksum=sha256:${sha256}`,
    properties: [{ name: "dynameta:source", value: "vendored" }],
    evidence: { occurrences: [{ location: path }] },
  };
}

/** A registry has checked its crates' expressions. Anyone else may have written anything. */
function licensesOf({ license, checksum }: BuiltCrate): object[] | undefined {
  if (!license) return undefined;
  const expression = checksum ? license : attempt(() => normalizeLicenseExpression(license));
  return [expression === undefined ? { license: { name: license } } : { expression }];
}

function sourceKind(source: string | undefined): "path" | "git" | "registry" {
  if (source === undefined) return "path";
  return source.startsWith("git+") ? "git" : "registry";
}

function purlOf({ name, version, source }: BuiltCrate): string {
  const purl = `pkg:cargo/${encodeURIComponent(name)}@${encodeURIComponent(version)}`;
  const [, place = "", commit] = /^\w+\+([^?#]*)[^#]*(?:#(.*))?$/.exec(source ?? "") ?? [];
  const url = publicUrl(place);
  if (url === undefined || CRATES_IO.test(url)) return purl;
  return sourceKind(source) === "git"
    ? `${purl}?vcs_url=${encodeURIComponent(`git+${url}@${commit}`)}`
    : `${purl}?repository_url=${encodeURIComponent(url)}`;
}

/** Without credentials. An address on this machine is not given at all. */
function publicUrl(text: string | undefined): string | undefined {
  const url = text ? attempt(() => new URL(text)) : undefined;
  if (url === undefined || url.host === "" || url.protocol === "file:") return undefined;
  url.username = "";
  url.password = "";
  return url.href;
}

/** A UUID of version 8 from the content: the same bill has the same number. */
function serialOf(content: object): string {
  const hex = createHash("sha256").update(JSON.stringify(content)).digest("hex");
  return `urn:uuid:${hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5")}`;
}
