import { DynametaError, type Location, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Executable, Library, RustUnit } from "./build-plan.ts";
import { type Crate, enabledFeatures, hasCdylib, libraryNameOf, usesPyo3 } from "./crate.ts";
import type { BINDINGS } from "./flags.ts";
import type { MaturinLayout } from "./layout.ts";
import {
  type CrateOptions,
  checkModuleName,
  commonCargoArguments,
  crateOptionsOf,
  profileOf,
  stripArguments,
  type UnitContext,
} from "./unit-options.ts";

type Bindings = (typeof BINDINGS)[number];

/** The units of the one crate that maturin would build. */
export function mainUnits(crate: Crate, layout: MaturinLayout, context: UnitContext): RustUnit[] {
  const { settings } = context;
  const options = crateOptionsOf(context);
  const bindings = context.flags.bindings ?? settings.values.bindings ?? evidentBindings(crate);
  const location =
    settings.values.bindings === undefined ? { file: crate.manifest } : settings.locate("bindings");
  const products =
    bindings === "bin"
      ? executablesOf(crate, options, location)
      : [libraryOf(crate, bindings, layout, location)];
  return chosenTargets(crate, products, context).map((product) => ({
    crate,
    product,
    profile: profileOf(context),
    features: options.features,
    cargoArguments: [...options.cargoArguments, ...commonCargoArguments(context)],
    rustcArguments: [...options.rustcArguments, ...stripArguments(context)],
    environment: {},
    outDirRules: [],
    optional: settings.values.optional === true,
    location,
  }));
}

/** maturin's rules, as far as the manifest alone decides them. */
function evidentBindings(crate: Crate): Bindings | undefined {
  const isProgram = !hasCdylib(crate) && crate.binaries.length > 0;
  // A uniffi crate's only executable is usually its `uniffi-bindgen`.
  if (crate.dependencies.has("uniffi") && !usesPyo3(crate.dependencies)) return "uniffi";
  return isProgram ? "bin" : undefined;
}

function libraryOf(
  crate: Crate,
  bindings: Exclude<Bindings, "bin"> | undefined,
  layout: MaturinLayout,
  location: Location,
): Library {
  if (crate.library === undefined) {
    throw new DynametaError(`the crate ${quote(crate.name)} has no library to build`, {
      location,
      help: 'add src/lib.rs; or, for executables, add src/main.rs and set `bindings = "bin"`',
    });
  }
  const help = "set `module-name` in [tool.dynameta] to the name of the `#[pymodule]`";
  return {
    kind: "library",
    bindings: bindings === "pyo3" || bindings === "pyo3-ffi" ? "python" : bindings,
    module: checkModuleName(layout.module, layout.moduleLocation, help),
    standalone: layout.package === undefined,
    stub: layout.stub,
  };
}

function executablesOf(crate: Crate, options: CrateOptions, location: Location): Executable[] {
  const requested = options.features
    .filter((feature) => (feature.pythonVersion ?? feature.pythonImplementation) === undefined)
    .map((feature) => feature.name);
  if (!options.cargoArguments.includes("--no-default-features")) requested.push("default");
  const enabled = enabledFeatures(crate, requested);
  const hasAll = options.cargoArguments.includes("--all-features");
  const binaries = crate.binaries.filter(
    (binary) => hasAll || binary.requiredFeatures.every((feature) => enabled.has(feature)),
  );
  if (binaries.length > 0) {
    return binaries.map(({ name }) => ({ kind: "executable", binary: name, command: name }));
  }
  throw new DynametaError(`the crate ${quote(crate.name)} has no executable to build`, {
    location,
    notes: crate.binaries.map(
      ({ name, requiredFeatures }) => `${quote(name)} needs ${requiredFeatures.join(", ")}`,
    ),
    help: "add src/main.rs, or enable the `features` that a [[bin]] requires",
  });
}

/** Applies maturin's `targets`. */
function chosenTargets(
  crate: Crate,
  products: readonly (Library | Executable)[],
  { settings }: UnitContext,
): readonly (Library | Executable)[] {
  const { targets } = settings.values;
  if (targets === undefined) return products;
  const targetName = (product: Library | Executable): string =>
    product.kind === "library" ? libraryNameOf(crate) : product.binary;
  const chosen = products.filter((product) =>
    targets.some(
      ({ name, kind }) =>
        name === targetName(product) &&
        (kind === undefined || (kind === "bin") === (product.kind === "executable")),
    ),
  );
  if (chosen.length > 0) return chosen;
  throw new DynametaError("`targets` matches nothing that these bindings build", {
    location: settings.locate("targets"),
    help: `name one of ${products.map(targetName).join(", ")}`,
  });
}
