import type { ProjectFiles } from "../files/project-files.ts";
import type { TomlDocument } from "../files/toml.ts";
import type { GeneratedFile } from "./provider.ts";
import type { ResolvedProject } from "./resolved.ts";
import type { UnpackedSdist } from "./unpacked-sdist.ts";

/** A project's configuration, before any field is resolved. */
export interface OpenedProject {
  readonly root: string;
  /** In an sdist of a workspace member, this file is at the top and `root` is below it. */
  readonly pyproject: TomlDocument;
  readonly files: ProjectFiles;
  /** The top directory of the unpacked sdist, if the project is one. */
  readonly sdistRoot: string | undefined;
  readonly sdist: UnpackedSdist | undefined;
}

/** All that a build needs. */
export interface BuildableProject extends ResolvedProject, OpenedProject {
  /** Each `License-File`, and the absolute path of its content. */
  readonly licenseFiles: ReadonlyMap<string, string>;
  /** In the states `sdist`, `wheel` and `editable`. They replace source files at their paths. */
  readonly generatedFiles: readonly GeneratedFile[];
  /**
   * The file at the top of an sdist that carries values to later builds, if one is needed.
   * `projectDirectory` is where `root` lies in the sdist: `.`, or a `/`-separated path.
   */
  sdistRecord(projectDirectory: string): GeneratedFile | undefined;
}
