/** What PyPI refuses in a finished METADATA or PKG-INFO, beyond what its fields' values tell. */

import { quote } from "../diagnostics/diagnostic.ts";
import type { MetadataMessage } from "../formats/metadata-message.ts";

export const NEWEST_METADATA_VERSION = "2.5";

const METADATA_VERSIONS = [
  "1.0",
  "1.1",
  "1.2",
  "2.1",
  "2.2",
  "2.3",
  "2.4",
  NEWEST_METADATA_VERSION,
];

/** `License-File` is left out: setuptools wrote it long before 2.4, and uploaders drop it there. */
const ADDED_IN: Readonly<Record<string, string>> = {
  "Requires-Dist": "1.2",
  "Requires-Python": "1.2",
  "Project-URL": "1.2",
  Maintainer: "1.2",
  "Maintainer-email": "1.2",
  "Description-Content-Type": "2.1",
  "Provides-Extra": "2.1",
  Dynamic: "2.2",
  "License-Expression": "2.4",
  "Import-Name": "2.5",
  "Import-Namespace": "2.5",
};

const NEVER_DYNAMIC = ["name", "version", "metadata-version", "dynamic"];

/** Each completes "PyPI refuses". */
export function* findHeaderRefusals(message: MetadataMessage): Iterable<string> {
  const version = message.require("Metadata-Version");
  if (!METADATA_VERSIONS.includes(version)) {
    yield `metadata ${quote(version)}, and takes none newer than ${NEWEST_METADATA_VERSION}`;
  }
  for (const [header, addedIn] of Object.entries(ADDED_IN)) {
    if (version >= addedIn || message.all(header).length === 0) continue;
    yield `\`${header}\` in metadata ${version}, as it needs ${addedIn}`;
  }
  if (message.get("License") && message.get("License-Expression")) {
    yield "`License` beside `License-Expression`";
  }
  for (const header of message.all("Dynamic")) {
    if (NEVER_DYNAMIC.includes(header.trim().toLowerCase())) yield quote(`Dynamic: ${header}`);
  }
  const labels = message.all("Project-URL").map((text) => text.split(",", 1).join().trim());
  for (const label of new Set(labels.filter((each, index) => labels.indexOf(each) !== index))) {
    yield `two URLs with the label ${quote(label)}`;
  }
}
