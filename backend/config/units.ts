import { resolve } from "node:path";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import type { KeyPath } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { limitedApiFeature } from "../../dialects/setuptools-rust/limited-api.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import type { BuildRequest } from "../request.ts";
import type { OutDirRule, RustUnit } from "./build-plan.ts";
import { type Crate, hasCdylib, readCrate } from "./crate.ts";
import { type Declaration, declaredUnits, declaresLibrary } from "./extensions.ts";
import { type MaturinLayout, maturinLayout } from "./layout.ts";
import { mainUnits } from "./main-crate.ts";
import type { BuildSettings } from "./settings.ts";
import {
  checkRelativePath,
  crateOptionsOf,
  NO_CRATE_OPTIONS,
  type UnitContext,
} from "./unit-options.ts";

type Given = Omit<UnitContext, "defaultProfile"> & { readonly warn: Warn };

/** Everything for cargo to build, and maturin's layout if the project has a crate of that kind. */
export async function planUnits(
  opened: OpenedProject,
  request: BuildRequest,
  given: Given,
): Promise<{ units: RustUnit[]; layout: MaturinLayout | undefined }> {
  const { settings, editable, warn } = given;
  // Each tool's own default: `maturin develop` and setuptools-rust's editables are debug builds.
  const isDevelop = editable && request.caller === "command";
  const context = { ...given, defaultProfile: isDevelop ? "dev" : "release" };
  const declarations = await readDeclarations(opened, settings);
  const crate = await mainCrateOf(opened, given, declarations);
  const layout = crate && maturinLayout(opened, settings, crate);
  const units = crate && layout ? mainUnits(crate, layout, context) : [];
  if (layout?.loss !== undefined && units[0]?.product.kind === "library") {
    warn(layout.loss, {
      location: layout.moduleLocation,
      help: "set `python-source` to the directory that holds the package",
    });
  }

  if (declarations.length > 0) {
    const extensionContext = {
      ...context,
      defaultProfile: editable && settings.usesSetuptoolsRust ? "dev" : context.defaultProfile,
      environment: request.environment,
      limitedApi: await limitedApiFeature(opened, request.settings, warn),
    };
    // An executable never gets the features and link flags that are meant for an extension.
    const hasLibrary = declarations.some(declaresLibrary);
    for (const declaration of declarations) {
      const isPrimary = crate === undefined && declaresLibrary(declaration) === hasLibrary;
      const shared = isPrimary ? crateOptionsOf(context) : NO_CRATE_OPTIONS;
      units.push(...declaredUnits(declaration, shared, extensionContext));
    }
  }
  refuseDuplicates(units);
  return { units: withOutDirIncludes(units, settings), layout };
}

async function readDeclarations(
  opened: OpenedProject,
  settings: BuildSettings,
): Promise<Declaration[]> {
  const isSetuptoolsRust = settings.usesSetuptoolsRust;
  const declarations: Declaration[] = [];
  for (const list of ["ext-modules", "bins"] as const) {
    const entries: Declaration["values"][] = settings.values[list] ?? [];
    for (const [index, values] of entries.entries()) {
      const locate = (...path: KeyPath) => settings.locate(list, index, ...path);
      const path = values.path ?? settings.values["manifest-path"] ?? "Cargo.toml";
      const crate = await readCrate(opened.files, path, locate("path"));
      declarations.push({ list, values, crate, isSetuptoolsRust, locate });
    }
  }
  return declarations;
}

/** The crate that maturin would build, unless the declared extensions take its place. */
async function mainCrateOf(
  opened: OpenedProject,
  { settings, flags }: Given,
  declarations: readonly Declaration[],
): Promise<Crate | undefined> {
  const { root, files, pyproject } = opened;
  const bindings = flags.bindings ?? settings.values.bindings;
  const isAskedFor = (bindings ?? settings.values["module-name"]) !== undefined;
  if (declarations.length > 0 && !isAskedFor && settings.usesSetuptoolsRust) return undefined;

  const besideOthers = declarations.length > 0 && files.exists("Cargo.toml");
  const path =
    flags["manifest-path"] ??
    settings.values["manifest-path"] ??
    (besideOthers ? "Cargo.toml" : findManifest(root, pyproject, settings.values));
  if (path === undefined && !isAskedFor && pyproject.get("tool", "maturin") === undefined) {
    return undefined;
  }
  const manifest = resolve(root, path ?? "Cargo.toml");
  const isReplaced = declarations.some(
    (declaration) =>
      declaration.crate.manifest === manifest &&
      declaresLibrary(declaration) !== (bindings === "bin"),
  );
  if (isReplaced) return undefined;
  const isImplied = declarations.length > 0 && !isAskedFor;
  if (isImplied && !(files.exists(manifest) && files.readToml(manifest).get("package"))) {
    return undefined;
  }
  const crate = await readCrate(files, manifest, settings.locate("manifest-path"));
  return isImplied && !hasCdylib(crate) ? undefined : crate;
}

function refuseDuplicates(units: readonly RustUnit[]): void {
  const seen = new Set<string>();
  for (const { product, location } of units) {
    const name = product.module ?? (product.kind === "executable" ? product.command : undefined);
    const key = `${product.kind} ${name}`;
    if (seen.has(key)) {
      throw new DynametaError(`the ${product.kind} ${quote(name ?? "")} is declared twice`, {
        location,
        help: "remove one of the two, or give it another name",
      });
    }
    seen.add(key);
  }
}

/** Gives each `{ from = "out-dir" }` of `include` to the unit whose build runs that script. */
function withOutDirIncludes(units: readonly RustUnit[], settings: BuildSettings): RustUnit[] {
  const added = new Map(units.map((unit) => [unit, [] as OutDirRule[]]));
  for (const [index, item] of (settings.values.include ?? []).entries()) {
    if (typeof item === "string" || !("from" in item)) continue;
    const location = settings.locate("include", index);
    const named = item["crate-name"] ?? item.crate_name;
    const owner = units.find((unit) => unit.crate.name === named) ?? units[0];
    if (owner === undefined) {
      throw new DynametaError("there is no OUT_DIR to include from: the project has no crate", {
        location,
        help: "remove this item, or set `manifest-path`",
      });
    }
    added.get(owner)?.push({
      source: { glob: checkRelativePath(item.path, location) },
      destination: checkRelativePath(item.to, location),
      crate: named ?? owner.crate.name,
      location,
    });
  }
  return [...added].map(([unit, rules]) => ({
    ...unit,
    outDirRules: [...unit.outDirRules, ...rules],
  }));
}
