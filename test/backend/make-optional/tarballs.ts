import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { scratchDirectory } from "../../support/project.ts";
import { python } from "../../support/python.ts";

/**
 * Packs each set of files as `demo-1.0.tar.gz` in a directory of its own, with Python's tarfile, as
 * setuptools does. A path that starts with `/` is outside of the top directory.
 */
export function packSdists(sets) {
  const paths = Object.fromEntries(
    Object.keys(sets).map((name) => [name, join(scratchDirectory("dist"), "demo-1.0.tar.gz")]),
  );
  python(
    `
import io, tarfile
for name, files in data["sets"].items():
    with tarfile.open(data["paths"][name], "w:gz", pax_headers={"comment": "global"}) as tar:
        top = tarfile.TarInfo("demo-1.0")
        top.type, top.mode = tarfile.DIRTYPE, 0o755
        tar.addfile(top)
        for path, content in files.items():
            info = tarfile.TarInfo(path[1:] if path[0] == "/" else "demo-1.0/" + path)
            info.mtime, info.uname, info.mode = 1767225600.5, "test", 0o750
            if isinstance(content, dict):
                info.type, info.linkname, content = tarfile.SYMTYPE, content["link"], ""
            info.size = len(content.encode())
            tar.addfile(info, io.BytesIO(content.encode()))`,
    { sets, paths },
  );
  return paths;
}

/** Each member in order, as tarfile reads it: its header's fields, and its bytes as Latin-1. */
export function listMembers(archive) {
  return python(
    `
import tarfile
with tarfile.open(data) as tar:
    return [
        {**member.get_info(), "type": member.type.decode(), "size": None, "chksum": None,
         "pax": member.pax_headers,
         "content": tar.extractfile(member).read().decode("latin-1") if member.isfile() else None}
        for member in tar
    ]`,
    archive,
  );
}

export function unzipped(archive) {
  return gunzipSync(readFileSync(archive)).toString();
}
