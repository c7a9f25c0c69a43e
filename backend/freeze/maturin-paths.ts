/**
 * We remember where a workspace member lies in its sdist. maturin starts every path from the
 * pyproject.toml at the top, so each must be written out for it.
 */

import { basename, join, posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { ancestorsOf, isInside } from "../../core/files/paths.ts";
import { isTable } from "../../core/files/toml.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { writeCoreMetadata } from "../../core/formats/core-metadata.ts";
import { USUAL_LICENSE_NAME } from "../../core/project/license.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { BuildPlan, RustUnit } from "../config/build-plan.ts";
import { textsOf } from "../config/crate.ts";
import type { BuildContext } from "../request.ts";
import { Selection } from "../tree/selection.ts";
import { ProjectTree } from "../tree/walk.ts";
import { literalGlob } from "./backends.ts";
import { repeatSourcesAtTop } from "./maturin-config.ts";
import type { Gap } from "./maturin-gaps.ts";
import { licensePattern } from "./project-table.ts";
import type { SdistTree } from "./sdist-tree.ts";

export const MATURIN = ["tool", "maturin"];

export class MaturinPaths {
  readonly gaps: Gap[] = [];
  readonly #toml: TomlEditor;
  readonly #sdist: SdistTree;
  readonly #project: BuildableProject;
  readonly #plan: BuildPlan;
  readonly #isMoved: boolean;

  constructor(toml: TomlEditor, sdist: SdistTree, project: BuildableProject, plan: BuildPlan) {
    this.#toml = toml;
    this.#sdist = sdist;
    this.#project = project;
    this.#plan = plan;
    this.#isMoved = sdist.top !== project.root;
  }

  rewrite(unit: RustUnit, context: BuildContext): void {
    const packages = this.#layout(unit);
    this.#wheelFiles(packages, context);
    this.#readme();
    this.#licenses();
    if (this.#isMoved) this.#cargoFiles();
  }

  /** Gives the directories that maturin will pack by itself. */
  #layout({ crate, product }: RustUnit): string[] {
    const sdist = this.#sdist;
    const { tree, settings } = this.#plan;
    this.#setPath("manifest-path", crate.manifest, "Cargo.toml");
    if (tree.data !== undefined) this.#setPath("data", tree.data);
    const sboms = settings.values.sbom?.include?.map((path) => this.#fromTop(path));
    if (sboms !== undefined) this.#toml.set([...MATURIN, "sbom", "include"], sboms);

    // maturin does not read a hyphen in a project's name as an underscore, as we do.
    const own = this.#project.project.name.replaceAll("-", "_");
    const module = settings.values["module-name"] ?? product.module ?? own;
    const [top = ""] = module.split(".");
    this.#toml.set([...MATURIN, "module-name"], module === `${top}.${top}` ? top : module);
    if (product.kind === "library" && product.stub !== undefined) {
      this.#copyToTop(product.stub, basename(product.stub));
    }

    const isMixed = tree.packages.includes(join(tree.pythonRoot, top));
    if (isMixed) {
      this.#setPath("python-source", tree.pythonRoot, ".");
    } else if (this.#isMoved || tree.pythonRoot !== sdist.top) {
      for (const key of ["python-source", "python-packages"]) this.#toml.remove([...MATURIN, key]);
      if (sdist.hasDirectory(top) && sdist.get(`${top}/Cargo.toml`) === undefined) {
        this.gaps.push({ what: `the folder ${quote(top)}, which it would take for the package` });
      }
      return [];
    }
    const listed = textsOf(this.#toml.get(...MATURIN, "python-packages"));
    return [...(isMixed ? [top] : []), ...listed].map((name) => join(tree.pythonRoot, name));
  }

  /** A pattern means something else from the top, so the files that it matched are listed. */
  #wheelFiles(packages: readonly string[], context: BuildContext): void {
    const sdist = this.#sdist;
    const { tree } = this.#plan;
    const quiet = { ...context, strict: false, onWarning() {} };
    const wheel = new Selection(new ProjectTree(this.#project, tree, quiet), tree, "wheel");
    const generated = this.#project.generatedFiles
      .map(({ path }) => this.#project.files.absolute(path))
      .filter((file) => tree.packages.some((path) => isInside(path, file)));
    const isPacked = (file: string): boolean => packages.some((path) => isInside(path, file));
    const included = new Set(wheel.includedFiles());
    const unfound = [...generated, ...wheel.packageFiles().filter((file) => !isPacked(file))];
    const wanted = this.#isMoved
      ? [...included, ...unfound]
      : unfound.filter((file) => !included.has(file));

    const literals = [...new Set(wanted)]
      .filter((file) => sdist.get(sdist.pathOf(file)) !== undefined)
      .map((file) => {
        const isInPlace = packages.length > 0 && isInside(tree.pythonRoot, file);
        if (!isInPlace) this.#copyToTop(file, wheel.wheelPath(file));
        return literalGlob(isInPlace ? sdist.pathOf(file) : wheel.wheelPath(file));
      });
    if (!this.#isMoved) {
      for (const pattern of literals) this.#toml.append([...MATURIN, "include"], pattern);
      return;
    }
    const include = [this.#toml.get(...MATURIN, "include")].flat();
    const fromOutDir = include.filter((item) => isTable(item) && item.from !== undefined);
    const excluded = sdist.entries
      .filter(({ path }) => isPacked(sdist.fileOf(path)) && wheel.isExcluded(sdist.fileOf(path)))
      .map(({ path }) => ({ path: `/${literalGlob(path)}`, format: "wheel" }));
    this.#setList("include", [...fromOutDir, ...literals]);
    this.#setList("exclude", excluded);
  }

  #readme(): void {
    const key = [
      "project",
      "readme",
      ...(isTable(this.#toml.get("project", "readme")) ? ["file"] : []),
    ];
    const path = this.#toml.get(...key);
    if (typeof path === "string" && this.#isMoved) this.#toml.set(key, this.#fromTop(path));
  }

  /** Every licence file is at the top already, under the name that PKG-INFO gives it. */
  #licenses(): void {
    const { licenseFiles, root } = this.#project;
    if (isTable(this.#toml.get("project", "license"))) {
      this.#licenseTable();
    } else if (this.#isMoved || [...licenseFiles.values()].some((file) => !isInside(root, file))) {
      this.#toml.set(["project", "license-files"], [...licenseFiles.keys()].map(licensePattern));
    }
  }

  /** PEP 639 forbids `license-files` beside it, so maturin takes the files with the usual names. */
  #licenseTable(): void {
    const { licenseFiles, project, files, pyproject } = this.#project;
    for (const { path } of this.#sdist.entries) {
      if (!USUAL_LICENSE_NAME.test(path) || licenseFiles.has(path)) continue;
      const what = `a \`license\` table, with which it would pack ${quote(path)} too`;
      this.gaps.push({ what, location: pyproject.locate("project", "license") });
    }
    const named = this.#toml.get("project", "license", "file");
    if (typeof named !== "string") return;
    const found = [...licenseFiles].find(([, file]) => file === files.absolute(named));
    const name = found?.[0] ?? this.#fromTop(named);
    // Given `file`, maturin packs it, but does not repeat its text in the metadata as we may.
    if (project.license !== undefined && USUAL_LICENSE_NAME.test(name)) {
      this.#toml.set(["project", "license"], project.license);
    } else {
      this.#toml.set(["project", "license", "file"], name);
      const data = writeCoreMetadata({ ...project, license: undefined });
      if (project.license !== undefined) this.#sdist.put({ path: "PKG-INFO", content: { data } });
    }
  }

  /** We run cargo in the project's directory. maturin runs it at the top. */
  #cargoFiles(): void {
    const sdist = this.#sdist;
    const between = ancestorsOf(this.#project.root)
      .map((directory) => sdist.pathOf(directory))
      .filter((path) => path !== "." && sdist.hasDirectory(path))
      .reverse();
    const firstIn = (directory: string, names: readonly string[]): string[] =>
      names
        .map((name) => posix.join(directory, name))
        .filter((path) => sdist.get(path))
        .slice(0, 1);

    const configs = between.flatMap((each) =>
      firstIn(each, [".cargo/config", ".cargo/config.toml"]),
    );
    const given = textsOf(this.#toml.get(...MATURIN, "config")).map((item) =>
      item.includes("=") ? item : this.#fromTop(item),
    );
    this.#setList("config", [...configs, ...given]);
    repeatSourcesAtTop(sdist, configs);

    const names = ["rust-toolchain", "rust-toolchain.toml"];
    const nearest = sdist.get(between.flatMap((each) => firstIn(each, names)).at(-1) ?? "");
    if (nearest === undefined) return;
    for (const name of names) sdist.delete(name);
    sdist.put({ ...nearest, path: basename(nearest.path) });
  }

  #copyToTop(file: string, path: string): void {
    const sdist = this.#sdist;
    const [source, rival] = [sdist.get(sdist.pathOf(file)), sdist.get(path)];
    if (source === undefined || isDeepStrictEqual(source.content, rival?.content)) return;
    if (rival === undefined) sdist.put({ ...source, path });
    else
      this.gaps.push({ what: `${quote(source.path)} in a wheel, beside another ${quote(path)}` });
  }

  #fromTop(path: string): string {
    return this.#sdist.pathOf(this.#project.files.absolute(path));
  }

  #setPath(key: string, file: string, usual?: string): void {
    const path = this.#sdist.pathOf(file);
    const isImplied = path === usual && this.#toml.get(...MATURIN, key) === undefined;
    if (!isImplied) this.#toml.set([...MATURIN, key], path);
  }

  #setList(key: string, items: readonly unknown[]): void {
    this.#toml.remove([...MATURIN, key]);
    if (items.length > 0) this.#toml.set([...MATURIN, key], items);
  }
}
