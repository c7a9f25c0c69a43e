import { DynametaError, type Location, located, quote } from "../../core/diagnostics/diagnostic.ts";
import type { KeyPath } from "../../core/files/toml.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { parseSpecifiers } from "../../core/standards/specifier.ts";
import type { Executable, Feature, Library, OutDirRule, RustUnit } from "./build-plan.ts";
import { type Crate, libraryNameOf } from "./crate.ts";
import type { ExtensionSettings } from "./extension-schema.ts";
import {
  type CrateOptions,
  checkModuleName,
  checkRelativePath,
  commonCargoArguments,
  featuresIn,
  profileOf,
  stripArguments,
  type UnitContext,
} from "./unit-options.ts";

/** An item of `ext-modules` or `bins`, with its crate. */
export interface Declaration {
  readonly list: "ext-modules" | "bins";
  readonly values: ExtensionSettings;
  readonly crate: Crate;
  readonly isSetuptoolsRust: boolean;
  locate(...path: KeyPath): Location;
}

interface ExtensionContext extends UnitContext {
  readonly environment: Environment;
  /** The PyO3 feature that `py-limited-api` of setuptools' `bdist_wheel` stands for. */
  readonly limitedApi: string | undefined;
}

const STRIP_ARGUMENTS = {
  No: [],
  Debug: ["-C", "strip=debuginfo"],
  All: ["-C", "strip=symbols"],
} as const;

export function declaresLibrary({ list, values }: Declaration): boolean {
  return list === "ext-modules" && values.binding !== "Exec";
}

export function declaredUnits(
  declaration: Declaration,
  shared: CrateOptions,
  context: ExtensionContext,
): RustUnit[] {
  const { values, crate } = declaration;
  const products = declaresLibrary(declaration)
    ? [libraryOf(declaration)]
    : executablesOf(declaration);
  const outDirRules = outDirRulesOf(declaration);
  if (outDirRules.length > 0 && products.length > 1) {
    throw new DynametaError("`generated-files` cannot be used with several targets", {
      location: declaration.locate("target"),
      help: "give the target that generates the files an entry of its own",
    });
  }
  const rustVersion = values["rust-version"]?.split(",").map(asSpecifier).join(",");
  located(declaration.locate("rust-version"), () => parseSpecifiers(rustVersion ?? ""));
  const { profile, rest } = takeProfile([
    ...(values.args ?? []),
    ...(values["cargo-manifest-args"] ?? []),
  ]);
  const debugProfile = values.debug ? "dev" : "release";
  const ownProfile =
    context.environment.SETUPTOOLS_RUST_CARGO_PROFILE ||
    (profile ?? (values.debug === undefined ? undefined : debugProfile));
  const inherited = [...shared.cargoArguments, ...commonCargoArguments(context)];
  if (values.quiet && !context.flags.quiet) inherited.push("--quiet");
  return products.map((product) => ({
    crate,
    product,
    profile: profileOf(context, ownProfile),
    features: [
      ...shared.features,
      ...(values.features ?? []).flatMap(featuresIn),
      ...bindingFeatures(declaration, context),
    ],
    // Cargo refuses a switch that is given twice.
    cargoArguments: [...inherited.filter((argument) => !rest.includes(argument)), ...rest],
    rustcArguments: [
      ...shared.rustcArguments,
      ...(values["rustc-flags"] ?? []),
      ...(values.native ? ["-C", "target-cpu=native"] : []),
      ...(values.strip === undefined ? stripArguments(context) : STRIP_ARGUMENTS[values.strip]),
    ],
    environment: values.env ?? {},
    outDirRules,
    rustVersion,
    ignoresBareAbi3: declaration.isSetuptoolsRust && values["py-limited-api"] !== true,
    optional: values.optional ?? context.settings.values.optional === true,
    location: declaration.locate("target"),
  }));
}

/** setuptools-rust takes SemVer's `^` and `~` too. A bare version is a minimum, as Cargo's is. */
function asSpecifier(clause: string): string {
  const [, operator, version, major, minor] =
    /^\s*([~^])\s*((\d+)(?:\.(\d+))?[\d.]*)\s*$/.exec(clause) ?? [];
  if (operator === undefined) return clause.replace(/^\s*(?=\d)/, ">=");
  const series = operator === "~" && minor !== undefined ? `${major}.${minor}` : major;
  return `>=${version},==${series}.*`;
}

function libraryOf({ values, crate, locate }: Declaration): Library {
  const location = locate("target");
  const [name, ...others] =
    typeof values.target === "string" ? [values.target] : Object.values(values.target);
  if (name === undefined || others.length > 0) {
    throw new DynametaError("a crate builds one extension module, so `target` must name one", {
      location,
      help: 'write `target = "package.module"`, with an entry of its own for each module',
    });
  }
  const module = checkModuleName(
    name || libraryNameOf(crate),
    location,
    "write a dotted name, such as `demo._core`",
  );
  return { kind: "library", bindings: "python", module, standalone: false };
}

function executablesOf({ list, values, crate, locate }: Declaration): Executable[] {
  const location = locate("target");
  const targets =
    typeof values.target === "string" ? [["", values.target]] : Object.entries(values.target);
  return targets.map(([given, destination = ""]) => {
    const last = list === "bins" ? destination : (destination.split(".").at(-1) ?? "");
    const binary = given || last;
    if (!crate.binaries.some(({ name }) => name === binary)) {
      const names = crate.binaries.map(({ name }) => name).join(", ");
      throw new DynametaError(`the crate ${quote(crate.name)} has no executable ${quote(binary)}`, {
        location,
        help: names === "" ? "add src/main.rs or a [[bin]] to the crate" : `it has ${names}`,
      });
    }
    if (!/^[^./\\][^/\\]*$/.test(destination) || destination.includes("..") || last === "") {
      throw new DynametaError(`${quote(destination)} cannot name an executable`, {
        location,
        help: list === "bins" ? "write a plain file name" : "write a dotted name: `demo.tool`",
      });
    }
    if (list === "bins") return { kind: "executable", binary, command: destination };
    const command = values.script ? last : undefined;
    return { kind: "executable", binary, command, module: destination };
  });
}

function outDirRulesOf({ values, crate, locate }: Declaration): OutDirRule[] {
  return (["generated-files", "data-files"] as const).flatMap((key) =>
    Object.entries(values[key] ?? {}).map(([path, packageName]) => {
      const location = locate(key, path);
      checkModuleName(packageName, location, "name the package that it goes into: `demo.include`");
      return {
        source: { path: checkRelativePath(path, location) },
        destination: packageName.replaceAll(".", "/"),
        crate: crate.name,
        location,
      };
    }),
  );
}

/** Cargo takes one profile, and another source may outrank the one in `args`. */
function takeProfile(words: readonly string[]): { profile: string | undefined; rest: string[] } {
  let profile: string | undefined;
  const rest: string[] = [];
  for (const [index, word] of words.entries()) {
    if (word === "--release" || word === "-r") profile = "release";
    else if (word.startsWith("--profile=")) profile = word.slice("--profile=".length);
    else if (words[index - 1] === "--profile") profile = word;
    else if (word !== "--profile") rest.push(word);
  }
  return { profile, rest };
}

/** The features that setuptools-rust turns on by itself. */
function bindingFeatures(declaration: Declaration, context: ExtensionContext): Feature[] {
  const { values, crate } = declaration;
  if (!declaresLibrary(declaration) || values.binding === "NoBinding") return [];
  if (values.binding === "RustCPython") {
    return featuresIn("cpython/python3-sys cpython/extension-module");
  }
  const pyo3 = crate.dependencies.get("pyo3") ?? crate.dependencies.get("pyo3-ffi");
  if (pyo3 === undefined) return [];
  const features: Feature[] = [];
  // From 0.26 a variable does this, and the deprecated feature would only cause a rebuild.
  const minor = Number(/^\D*0\.(\d+)/.exec(pyo3.version ?? "")?.[1] ?? 0);
  if (minor < 26) features.push({ name: `${pyo3.key}/extension-module` });
  const wanted = values["py-limited-api"];
  const limited = wanted === true ? (context.limitedApi ?? "abi3") : context.limitedApi;
  if (wanted !== false && limited !== undefined) features.push({ name: `${pyo3.key}/${limited}` });
  return features;
}
