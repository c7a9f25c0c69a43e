/** `dynameta/testing`: runs a provider under the real resolver, in any test runner. */

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { stringify } from "smol-toml";
import { type Diagnostic, quote } from "./core/diagnostics/diagnostic.ts";
import { decodeText } from "./core/files/decode.ts";
import { isInside, relativePosix } from "./core/files/paths.ts";
import { TomlDocument, valueAt } from "./core/files/toml.ts";
import type { Field } from "./core/project/fields.ts";
import type { Registry } from "./core/resolve/dialect.ts";
import { open } from "./core/resolve/open.ts";
import {
  type AnyProvider,
  type BuildState,
  type Environment,
  type GeneratedFile,
  type Settings,
  Source,
} from "./core/resolve/provider.ts";
import { findBuildRequirements, resolve } from "./core/resolve/resolve.ts";
import { normalizeName } from "./core/standards/names.ts";
import { registry } from "./dialects/registry.ts";
import { checkShape } from "./providers/third-party/shape.ts";

export interface ProviderTest {
  /** The field to resolve. Default: the first of the provider's `fields`, or `version`. */
  readonly field?: Field;
  /** The entry of a table field: `dev` for `optional-dependencies.dev`. */
  readonly key?: string;
  /** The source's other keys. */
  readonly options?: Readonly<Record<string, unknown>>;
  /** The project's files by path. A pyproject.toml gets `[project]` filled in. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** Static keys of `[project]`. By default the project is `demo` 1.0. */
  readonly project?: Readonly<Record<string, unknown>>;
  /** All that the provider sees as its environment. Default: only this process's PATH. */
  readonly environment?: Environment;
  readonly settings?: Settings;
  /** Default: `wheel`. */
  readonly state?: BuildState;
}

export interface ProviderTestResult {
  /** The field or entry, validated and normalised. `undefined` for "nothing here". */
  readonly value: unknown;
  /** Why there is nothing, if so. */
  readonly reason: string | undefined;
  /** The files that it read, which an sdist would hold, by their paths in `files`. */
  readonly inputs: readonly string[];
  readonly warnings: readonly Diagnostic[];
  readonly perWheel: boolean;
  readonly buildRequires: readonly string[];
  readonly generatedFiles: readonly GeneratedFile[];
}

/** Resolves one field of a temporary project with `provider`. Rejects as a build would fail. */
export async function testProvider(
  provider: AnyProvider,
  test: ProviderTest = {},
): Promise<ProviderTestResult> {
  checkShape(provider, "the provider");
  const field = test.field ?? provider.fields?.[0] ?? "version";
  const directory = mkdtempSync(join(tmpdir(), "dynameta-provider-"));
  try {
    writeProject(directory, field, test);
    return await run(directory, registryFor(provider, field, test), field, test);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

function writeProject(directory: string, field: Field, { files, project }: ProviderTest): void {
  const version = field === "version" ? {} : { version: "1.0" };
  const name = "pyproject.toml";
  const given = new TomlDocument(decodeText(Buffer.from(files?.[name] ?? ""), name), name);
  const table = {
    name: "demo",
    ...version,
    ...given.table("project"),
    ...project,
    dynamic: [field],
  };
  const all = { ...files, [name]: stringify({ ...given.data, project: table }) };
  for (const [path, content] of Object.entries(all)) {
    if (!isInside(directory, join(directory, path))) {
      throw new Error(`${quote(path)} in \`files\` leads outside the temporary project`);
    }
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
}

/** A rule of its own stands in for the table, so that "nothing here" is a result, not an error. */
function registryFor(provider: AnyProvider, field: Field, test: ProviderTest): Registry {
  return {
    ...registry,
    enclosingRoots: () => [],
    async dialects({ pyproject }) {
      const location = pyproject.locate("project", "dynamic");
      const sources = [new Source(provider, { ...test.options }, location)];
      // A project cannot be without a version.
      if (field === "version") sources.push(new Source("value", { value: "0" }, location));
      return [() => [{ field, key: test.key, sources, optional: true }]];
    },
  };
}

async function run(
  directory: string,
  providers: Registry,
  field: Field,
  { key, settings, state = "wheel", environment = { PATH: process.env.PATH } }: ProviderTest,
): Promise<ProviderTestResult> {
  const options = { settings, state, environment };
  const buildRequires = await findBuildRequirements(open(directory, providers), providers, options);
  const resolved = await resolve(open(directory, providers), providers, options);
  const { root, project, pyproject } = resolved;
  const reason = resolved.provenance
    .filter((each) => each.field === field)
    .flatMap(({ passedOver }) => passedOver)[0]?.reason;
  const entry = key && field === "optional-dependencies" ? normalizeName(key) : key;
  const path = entry === undefined ? [field] : [field, entry];
  return {
    value: reason === undefined ? valueAt(project, path) : undefined,
    reason,
    inputs: resolved.inputs
      .filter((file) => file !== pyproject.file)
      .map((file) => relativePosix(root, file)),
    // The resolver's last word on an empty field repeats `reason`.
    warnings: resolved.warnings.filter(({ notes }) => !notes?.some((note) => note === reason)),
    perWheel: resolved.perWheel.includes(field),
    buildRequires,
    generatedFiles: resolved.generatedFiles,
  };
}
