import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { compareMetadata } from "../support/metadata.ts";
import { python } from "../support/python.ts";

/**
 * What an installer sees of a wheel. Each file has its digest and executable bit, but a compiled
 * one has no digest: it holds the paths that it was built at. `wheel` verifies RECORD on reading.
 */
export function readWheel(path) {
  const read = python(
    `
import configparser, email, hashlib, re
from wheel.wheelfile import WheelFile
with WheelFile(data) as wheel:
    members = {
        re.sub(r"^[^/]+(?=\\.(dist-info|data)/)", "*", member.filename):
            (wheel.read(member), bool(member.external_attr >> 16 & 0o100))
        for member in wheel.infolist() if not member.is_dir()
    }
    directory = wheel.dist_info_path
def take(name):
    return members.pop("*.dist-info/" + name, [b""])[0].decode()
take("RECORD")
headers = email.message_from_string(take("WHEEL"))
entry_points = configparser.ConfigParser(delimiters="=", interpolation=None)
entry_points.optionxform = str
entry_points.read_string(take("entry_points.txt"))
return {
    "generator": headers["Generator"],
    "metadata": take("METADATA"),
    "facts": {
        "dist-info": directory,
        "Tag": sorted(headers.get_all("Tag")),
        "Root-Is-Purelib": headers["Root-Is-Purelib"],
        "entry points": {group: dict(entry_points[group]) for group in entry_points.sections()},
        **{
            name: {
                "content": "ELF" if content[:4] == b"\\x7fELF" else hashlib.sha256(content).hexdigest()[:16],
                "executable": executable,
            }
            for name, (content, executable) in members.items()
        },
    },
}`,
    path,
  );
  return { ...read, facts: { "file name": basename(path), ...read.facts } };
}

/** Each difference as `{ what, published, ours }`, or `{ what, spelling }` if it means the same. */
export function compareWheels(original, ours) {
  const [inMetadata] = compareMetadata([{ published: original.metadata, ours: ours.metadata }]);
  const show = (value) => JSON.stringify(value) ?? "absent";
  return [
    ...Object.keys({ ...original.facts, ...ours.facts })
      .filter((what) => !isDeepStrictEqual(original.facts[what], ours.facts[what]))
      .map((what) => ({
        what,
        published: show(original.facts[what]),
        ours: show(ours.facts[what]),
      })),
    ...inMetadata.map(({ field, ...rest }) => ({ what: field, ...rest })),
  ];
}

/** The last three parts of a wheel's name, each set of alternatives sorted. */
export function tagsOf(path) {
  const parts = basename(path, ".whl").split("-").slice(-3);
  return parts.map((part) => part.split(".").sort().join(".")).join("-");
}
