import { readFileSync } from "node:fs";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { reading } from "../../core/files/paths.ts";
import { isTable } from "../../core/files/toml.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { RECORD_NAME } from "../../core/resolve/sdist-record.ts";
import { parseVersion } from "../../core/standards/version.ts";
import type { Entry } from "../archive/entry.ts";
import { Manifests } from "../cargo/manifests.ts";
import { semverOf } from "../cargo/semver.ts";
import type { BuildPlan, RustUnit } from "../config/build-plan.ts";
import { textsOf } from "../config/crate.ts";
import { MATURIN_ENTRIES } from "../config/maturin-schema.ts";
import { Changes } from "../edit/changes.ts";
import type { BuildContext } from "../request.ts";
import { mayUseCffi } from "../wheel/requires.ts";
import { setCrateVersions } from "./crate-version.ts";
import { type Gap, gapsInSettings, refuseGaps } from "./maturin-gaps.ts";
import { MATURIN, MaturinPaths } from "./maturin-paths.ts";
import { freezeProjectTable } from "./project-table.ts";
import { SdistTree } from "./sdist-tree.ts";

/** Earlier releases put an included file of `python-source` elsewhere in the wheel. */
const REQUIREMENT = "maturin>=1.13,<2";
const OUR_REQUIREMENT = /^\s*(dynameta|nodejs[-_.]wheel([-_.]binaries)?)(?![\w.-])/i;
/** They have done their work once the sdist is written, or have none in a build. */
const SPENT_KEYS = ["sdist-backend", "vendor", "crate-version", "generate-ci"];
const VERSION_VARIABLE = "DYNAMETA_PROJECT_VERSION";

interface Sdist {
  readonly project: BuildableProject;
  readonly plan: BuildPlan;
  /** The highest directory of the tree that is packed, and its path in the sdist. */
  readonly top: string;
  readonly nest: string;
  readonly context: BuildContext;
}

/** An sdist's entries, changed so that maturin builds them with neither us nor Node. */
export async function forMaturin(
  entries: readonly Entry[],
  { project, plan, top, nest, context }: Sdist,
): Promise<Entry[]> {
  refuseGaps([...gapsInSettings(project, plan), ...gapsInCrate(plan)], plan);
  const unit = plan.units[0] as RustUnit;
  const sdist = new SdistTree(entries, top, nest);
  const changes = new Changes((file) => sdist.text(sdist.pathOf(file)));
  const toml = changes.toml(sdist.fileOf("pyproject.toml"));

  await freezeProjectTable(toml, project, { ...context, state: "sdist" });
  nameMaturin(toml, mayUseCffi(unit, project));
  moveSettings(toml);
  const paths = new MaturinPaths(toml, sdist, project, plan);
  paths.rewrite(unit, context);
  refuseGaps(paths.gaps, plan);

  const { version } = project.project;
  if (plan.settings.values["crate-version"] === "project") {
    setCrateVersions(changes, plan.tree.manifests, semverOf(version));
  }
  if (entries.some(readsVersionVariable)) {
    toml.append([...MATURIN, "config"], `env.${VERSION_VARIABLE}=${JSON.stringify(version)}`);
  }
  for (const { file, after } of changes.list())
    sdist.put({ path: sdist.pathOf(file), content: { data: after } });
  sdist.delete(RECORD_NAME);
  return sdist.entries;
}

/** maturin reads the crate's version as Python's, even if it then has no use for it. */
function gapsInCrate({ settings, units: [unit] }: BuildPlan): Gap[] {
  if (unit === undefined || settings.values["crate-version"] === "project") return [];
  const manifests = new Manifests();
  const manifest = manifests.read(unit.crate.manifest);
  const version = manifests.packageValue(manifest, "version");
  if (typeof version !== "string" || parseVersion(version) !== undefined) return [];
  const what = `the crate's version ${quote(version)}, which is none by PEP 440`;
  return [{ what, location: manifest.locate("package", "version") }];
}

function nameMaturin(toml: TomlEditor, needsCffi: boolean): void {
  const path = ["build-system", "requires"];
  const requires = (): string[] => textsOf(toml.get(...path));
  const lacks = (name: string): boolean =>
    !requires().some((item) => new RegExp(`^\\s*${name}(?![\\w.-])`, "i").test(item));
  if (lacks("maturin")) toml.append(path, REQUIREMENT);
  if (needsCffi && lacks("cffi")) toml.append(path, "cffi; implementation_name != 'pypy'");
  for (const [index, item] of [...requires().entries()].reverse()) {
    if (OUR_REQUIREMENT.test(item)) toml.remove([...path, index]);
  }
  toml.set(["build-system", "build-backend"], "maturin");
  toml.remove(["build-system", "backend-path"]);
}

/**
 * Of our table, what maturin knows goes into its own, where it wins as it did before. Keys such as
 * `zig` stay: maturin ignores them, and `dynameta build` makes its wheels from this sdist.
 */
function moveSettings(toml: TomlEditor): void {
  const ours = toml.document.table("tool", "dynameta") ?? {};
  for (const [key, value] of Object.entries(ours)) {
    const isMaturins = Object.hasOwn(MATURIN_ENTRIES, key) && !SPENT_KEYS.includes(key);
    if (isMaturins) toml.set([...MATURIN, key], value, { inline: true });
    if (isMaturins || SPENT_KEYS.includes(key)) toml.remove(["tool", "dynameta", key]);
  }
  const left = toml.document.table("tool", "dynameta") ?? {};
  if (Object.keys(left).length === 0) toml.remove(["tool", "dynameta"]);
  // maturin documents `crate-name`, but reads only `crate_name`.
  for (const [index, item] of [toml.get(...MATURIN, "include")].flat().entries()) {
    if (!isTable(item) || item["crate-name"] === undefined) continue;
    toml.set([...MATURIN, "include", index, "crate_name"], item["crate-name"]);
  }
}

function readsVersionVariable({ path, content }: Entry): boolean {
  if (!path.endsWith(".rs") || !("file" in content)) return false;
  return reading(content.file, () => readFileSync(content.file)).includes(VERSION_VARIABLE);
}
