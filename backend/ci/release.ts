/** What a release workflow must know of a project. */

import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { DynametaError, located, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { isInside, relativePosix, statIfExists } from "../../core/files/paths.ts";
import { type KeyPath, valueAt } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { Survey } from "../../core/resolve/survey.ts";
import { satisfies } from "../../core/standards/specifier.ts";
import { surveyProject } from "../../dialects/resolve.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { textsOf } from "../config/crate.ts";
import { planBuild } from "../config/plan.ts";
import { type BuildRequest, warnerOf } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import { wheelRequirements } from "../wheel/requires.ts";
import { planMachines } from "./machines.ts";
import { type Row, rowOf } from "./matrix.ts";
import { isLocal, splitRequirements } from "./origin.ts";
import type { GithubSettings } from "./schema.ts";

/** The variable of a GitHub repository that says where dynameta is, if the workflow does not. */
export const ORIGIN_VARIABLE = "DYNAMETA_FROM";

/** Each Python that gets wheels by default, and the first PyO3 `0.x` that builds for it. */
const PYTHONS = { "3.10": 0, "3.11": 0, "3.12": 0, "3.13": 22, "3.14": 25, "3.15": 29 };

/** Sources whose value is the same in a shallow clone. */
const FILE_SOURCES = ["static", "cargo", "file", "attr", "regex", "data", "value"];

const REPAIR_TOOLS = [
  'auditwheel; sys_platform == "linux"',
  'patchelf; sys_platform == "linux"',
  'delocate; sys_platform == "darwin"',
  'delvewheel; sys_platform == "win32"',
];

const TEST_GROUPS = ["test", "tests", "testing"];

/** Paths start from the top of the repository. */
export interface Release {
  readonly name: string;
  readonly directory: string;
  /** As pip takes it. */
  readonly origin: string | undefined;
  readonly needsHistory: boolean;
  readonly hasSubmodules: boolean;
  readonly toolchainFile: string | undefined;
  readonly tagPrefix: string;
  /** What a frontend would install, besides dynameta. */
  readonly requirements: readonly string[];
  readonly modules: readonly string[];
  readonly commands: readonly string[];
  /** Arguments to `uv pip install`, if pytest is to run. */
  readonly pytest: readonly string[] | undefined;
  readonly github: GithubSettings;
  readonly rows: readonly Row[];
}

/** `origin` is the URL to install dynameta from; by default, that in `build-system.requires`. */
export async function planRelease(request: BuildRequest, origin?: string): Promise<Release> {
  const warn = warnerOf(request);
  const opened = openForBuild(request.path);
  const plan = await planBuild(opened, request, { state: "wheel" });
  const survey = await surveyProject(opened, { ...request, onWarning: undefined, strict: false });
  const { name, "requires-python": requiresPython } = survey.project;
  // The version alone may be missing: the first tag is often yet to come.
  if (name === undefined || !survey.fields.has("requires-python")) throw survey.errors[0];

  const top = findWorkTree(opened.root) ?? opened.root;
  const { values, locate } = plan.settings;
  const github = values["generate-ci"]?.github ?? {};
  const locateKey = (...path: KeyPath) => locate("generate-ci", "github", ...path);
  const compatibility = values.compatibility ?? values.manylinux;
  const pythons = pythonsOf(plan, requiresPython, opened);
  const machines = planMachines({ github, compatibility, locate: locateKey, warn });
  const rows = machines.map((machine) => rowOf(machine, pythons)).filter((row) => row.pythons);
  const pure = { name: "any", runner: "ubuntu-24.04", pythons: pythons.join(" "), "can-run": true };

  const path = ["build-system", "requires"];
  const { origin: declared, others } = located(opened.pyproject.locate(...path), () =>
    splitRequirements(textsOf(opened.pyproject.get(...path))),
  );
  const asked = await wheelRequirements(request);
  return {
    name,
    directory: relativePosix(top, opened.root) || ".",
    origin: reachable(origin ?? declared, top, warn),
    needsHistory: needsHistory(survey),
    hasSubmodules: statIfExists(join(top, ".gitmodules")) !== undefined,
    toolchainFile: toolchainFileOf(opened.root, top),
    tagPrefix: tagPrefixOf(opened),
    requirements: [
      ...new Set([...others, ...asked, ...(plan.auditwheel === "repair" ? REPAIR_TOOLS : [])]),
    ],
    ...installedBy(plan),
    pytest: github.pytest ? testRequirements(name, survey, opened) : undefined,
    github,
    rows: plan.units.length === 0 ? [pure] : rows,
  };
}

function pythonsOf(
  { settings, units }: BuildPlan,
  requiresPython: string | undefined,
  { pyproject }: OpenedProject,
): readonly string[] {
  const listed = settings.values.matrix?.pythons;
  if (listed !== undefined && listed.length > 0) return listed;
  const pyo3Releases = units.flatMap(({ crate: { dependencies } }) => {
    const { version } = dependencies.get("pyo3") ?? dependencies.get("pyo3-ffi") ?? {};
    return /^[\^~=]?\s*0\.(\d+)/.exec(version ?? "")?.[1] ?? [];
  });
  const pythons = Object.entries(PYTHONS)
    .filter(([, since]) => pyo3Releases.every((release) => Number(release) >= since))
    .map(([python]) => python)
    .filter((python) =>
      ["0", "99"].some((micro) => satisfies(`${python}.${micro}`, requiresPython ?? "")),
    );
  if (pythons.length > 0) return pythons;
  throw new DynametaError("no Python that gets wheels by default suits this project", {
    location: pyproject.locate("project", "requires-python"),
    help: 'list them as `pythons = ["3.9"]` under `[tool.dynameta.matrix]`',
  });
}

/** A runner has the repository and the network, but none of this machine's other files. */
function reachable(url: string | undefined, top: string, warn: Warn): string | undefined {
  if (url !== undefined && !isLocal(url)) return url;
  const file = url?.startsWith("file:///") ? fileURLToPath(url) : undefined;
  if (file !== undefined && isInside(top, file)) return `./${relativePosix(top, file)}`;
  warn(`the workflow installs dynameta from the repository variable ${ORIGIN_VARIABLE}`, {
    notes: url === undefined ? [] : [`a runner cannot reach ${url}`],
    help: "set that variable on GitHub, or pass `--from git+https://HOST/dynameta.git@COMMIT`",
  });
  return undefined;
}

function needsHistory({ provenance }: Survey): boolean {
  const version = provenance.find(({ field }) => field === "version");
  if (version === undefined) return true;
  return [version, ...version.passedOver].some(({ source }) => !FILE_SOURCES.includes(source));
}

function tagPrefixOf({ pyproject }: OpenedProject): string {
  const sources = [pyproject.get("tool", "dynameta", "dynamic", "version")].flat();
  return textsOf(sources.map((source) => valueAt(source, ["tag-prefix"])))[0] ?? "";
}

/** The one that rustup would find. An sdist need not hold it. */
function toolchainFileOf(directory: string, top: string): string | undefined {
  const files = ["rust-toolchain", "rust-toolchain.toml"].map((name) => join(directory, name));
  const found = files.find((file) => statIfExists(file)?.isFile());
  if (found !== undefined) return relativePosix(top, found);
  return directory === top ? undefined : toolchainFileOf(dirname(directory), top);
}

function installedBy({ units, tree }: BuildPlan): Pick<Release, "modules" | "commands"> {
  const products = units.map(({ product }) => product);
  const names = [
    ...tree.packages.map((path) => basename(path, ".py")),
    ...products.flatMap((product) => (product.kind === "library" ? product.module : [])),
  ];
  return {
    modules: [...new Set(names)].filter((name) => /^[\p{ID_Continue}.]+$/u.test(name)),
    commands: products.flatMap(
      (product) => (product.kind === "executable" && product.command) || [],
    ),
  };
}

function testRequirements(name: string, survey: Survey, { pyproject }: OpenedProject): string[] {
  const extras = TEST_GROUPS.filter((each) => survey.project["optional-dependencies"]?.[each]);
  const groups = TEST_GROUPS.filter((each) => pyproject.get("dependency-groups", each));
  return [
    "pytest",
    ...extras.map((extra) => `${name}[${extra}]`),
    ...groups.map((group) => `--group=${group}`),
  ];
}
