import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { faultsOf } from "../../core/diagnostics/collect.ts";
import { scratchDirectory } from "./project.ts";
import { python } from "./python.ts";
import { rendered } from "./resolve.ts";

/** The sorted paths of the files below `root`. */
export function filesBelow(root) {
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    .sort();
}

/** Unpacks an sdist with the system's tar, and gives its top directory. */
export function untar(archive) {
  const directory = scratchDirectory("unpacked");
  execFileSync("tar", ["-xzf", archive, "-C", directory]);
  return join(directory, readdirSync(directory)[0]);
}

/**
 * Writes archives with Python's own modules, and gives their paths. Each is a file name and its
 * members: `{ name, text }`, or `{ name, type, link }` with one of `tarfile`'s type names.
 */
export function foreignArchives(archives) {
  const directory = scratchDirectory("archives");
  const jobs = Object.entries(archives).map(([name, members]) => [join(directory, name), members]);
  python(
    `import io, tarfile, zipfile
for path, members in data:
    if path.endswith(".tar.gz"):
        with tarfile.open(path, "w:gz", format=tarfile.GNU_FORMAT if "gnu" in path else tarfile.PAX_FORMAT) as archive:
            for member in members:
                body = member.get("text", "").encode()
                info = tarfile.TarInfo(member["name"])
                info.type = getattr(tarfile, member.get("type", "REGTYPE"))
                info.size, info.linkname, info.mode = len(body), member.get("link", ""), member.get("mode", 0o644)
                archive.addfile(info, io.BytesIO(body))
    else:
        with zipfile.ZipFile(path, "w") as archive:
            for member in members:
                info = zipfile.ZipInfo(member["name"])
                info.external_attr = (0o120777 if "link" in member else member.get("mode", 0o644)) << 16
                archive.writestr(info, member.get("text", member.get("link", "")))`,
    jobs,
  );
  return Object.fromEntries(Object.keys(archives).map((name) => [name, join(directory, name)]));
}

/** What the command would print for an action that must fail. */
export async function refusalOf(action) {
  try {
    await action();
  } catch (error) {
    return rendered(faultsOf(error));
  }
  throw new Error("expected a failure");
}
