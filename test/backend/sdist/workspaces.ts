// Random workspaces, whose executable prints something of every file that it is built from.

import { dirname, join, posix } from "node:path";
import fc from "fast-check";
import { cargoToml } from "../../support/cargo.ts";
import { commitAll, scratchDirectory, writeFiles } from "../../support/project.ts";
import { cargo, gitCrate, makeSymlinks, pyproject } from "../../support/sdist.ts";

const level = fc.constantFrom("own", "workspace", "repository");

const library = fc.record({
  reachedBy: fc.constantFrom("path", "inherited", "patch", "config", "git", "link"),
  module: fc.constantFrom("inside", "above", "ignored"),
  readme: level,
  licence: level,
});

export const workspaceShapes = fc.record({
  workspace: fc.constantFrom(".", "rust"),
  member: fc.constantFrom(".", "py", "bindings/py"),
  libraries: fc.array(library, { minLength: 1, maxLength: 3 }),
  config: level,
  isIncluded: fc.boolean(),
  licence: fc.constantFrom("file", "link"),
  hasUnusedMember: fc.boolean(),
  hasLock: fc.boolean(),
});

/** Writes and commits a workspace. `unused` is a repository that its sdist must do without. */
export function makeWorkspace(shape) {
  const { workspace } = shape;
  const project = posix.join(workspace, shape.member);
  const from = (directory, path) => JSON.stringify(posix.relative(directory, path));
  const at = (where, own) => ({ own, workspace, repository: "." })[where];
  const files = { ".gitignore": "target\nignored.rs\n" };
  const links = {};
  const lines = { dependencies: [], inherited: [], patch: [], config: [] };
  const members = shape.member === "." ? [] : [shape.member];
  const configured = at(shape.config, project);

  for (const [index, { reachedBy, module, readme, licence }] of shape.libraries.entries()) {
    const name = `lib${index}`;
    if (reachedBy === "git") {
      lines.dependencies.push(gitCrate(name, `pub const TEXT: &str = "git ${index}";`).line);
      continue;
    }
    const own = posix.join(workspace, "crates", name);
    const text = (where, file) => {
      const path = posix.join(at(where, own), file);
      files[path] = `${path};`;
      return path;
    };
    const [readmeFile, licenceFile] = [text(readme, "README.md"), text(licence, "LICENSE")];
    const described = `readme = ${from(own, readmeFile)}\nlicense-file = ${from(own, licenceFile)}`;
    const moduleFile = {
      inside: `${own}/src/m.rs`,
      above: `shared/${name}.rs`,
      ignored: `${own}/src/ignored.rs`,
    }[module];
    const reads = [readmeFile, licenceFile].map(
      (path) => `include_str!(${from(dirname(moduleFile), path)})`,
    );
    files[`${own}/Cargo.toml`] = cargoToml(name, `${described}\ninclude = ["src/lib.rs"]`);
    files[`${own}/src/lib.rs`] =
      `#[path = ${from(`${own}/src`, moduleFile)}] mod m; pub use m::TEXT;`;
    files[moduleFile] = `pub const TEXT: &str = concat!(${reads.join(", ")});`;

    const path = (directory, to = own) => `${name} = { path = ${from(directory, to)} }`;
    if (reachedBy === "link") links[`${own}-link`] = name;
    if (reachedBy === "inherited" || reachedBy === "patch") lines[reachedBy].push(path(workspace));
    if (reachedBy === "config") lines.config.push(path(configured));
    const spellings = {
      path: path(project),
      link: path(project, `${own}-link`),
      inherited: `${name}.workspace = true`,
    };
    lines.dependencies.push(spellings[reachedBy] ?? `${name} = "1"`);
  }

  const unused = gitCrate("unused");
  if (shape.hasUnusedMember) {
    members.push("server");
    files[`${workspace}/server/Cargo.toml`] = cargoToml("server", `[dependencies]\n${unused.line}`);
    files[`${workspace}/server/src/lib.rs`] = "";
  }
  const table = (name, items) => (items.length > 0 ? `[${name}]\n${items.join("\n")}\n` : "");
  const settings = '[build]\nrustflags = ["--cfg", "wanted"]\n[env]\nSETTING = "set"\n';
  const patches = table("patch.crates-io", lines.config);
  files[`${configured}/.cargo/config.toml`] =
    (shape.isIncluded ? 'include = ["more.toml"]\n' : settings) + patches;
  if (shape.isIncluded) files[`${configured}/.cargo/more.toml`] = settings;

  const member = cargoToml("tool", table("dependencies", lines.dependencies));
  const root = `[workspace]\nresolver = "2"\nmembers = ${JSON.stringify(members)}\n${table("workspace.dependencies", lines.inherited)}${table("patch.crates-io", lines.patch)}`;
  files[`${project}/Cargo.toml`] = member;
  files[`${workspace}/Cargo.toml`] = shape.member === "." ? member + root : root;
  const texts = shape.libraries.map((_, index) => `lib${index}::TEXT`);
  files[`${project}/src/main.rs`] = `#![allow(unexpected_cfgs)]
    fn main() { print!("{:?}", (cfg!(wanted), option_env!("SETTING"), [${texts.join(", ")}])); }`;
  files[`${project}/pyproject.toml`] = pyproject(
    'version = "1.0"\n[tool.dynameta]\npython-source = "python"',
  );
  files[`${project}/python/demo/__init__.py`] = "";
  files["assets/data.txt"] = "data";
  links[`${project}/python/demo/assets`] = posix.relative(`${project}/python/demo`, "assets");
  files["legal/terms"] = "the project's terms";
  const licence = posix.join(project, "LICENSE");
  if (shape.licence === "file" || licence in files) files[licence] ??= "the project's licence";
  else links[licence] = posix.relative(project, "legal/terms");

  const repository = makeSymlinks(writeFiles(scratchDirectory(), files), links);
  if (shape.hasLock) cargo(join(repository, project), "generate-lockfile");
  commitAll(repository);
  return { repository, project: join(repository, project), unused: unused.root };
}
