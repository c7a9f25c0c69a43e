import { stringify } from "smol-toml";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { attempt, relativePosix } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { type KeyPath, TomlDocument, valueAt } from "../../core/files/toml.ts";
import { deleteAt, textsIn } from "../../core/files/toml-data.ts";
import type { Entry } from "../archive/entry.ts";
import type { ProjectTree } from "../tree/walk.ts";

const SECRET_KEY =
  /^(registry|registries\..+)\.(token|secret-key)$|^env\.CARGO_REGISTR\w+_(TOKEN|SECRET_KEY)\b/;

/** What stands before the host in a URL. Over ssh that is only a user's name. */
const LOGIN = /(?<=\b(?:https?|socks\w*):\/\/)[^/@\s]+@/g;
const PROXY_LOGIN = /[^/@\s]+@/g;

/** A cargo configuration file as an sdist may publish it: without secrets, or the keys `dropped`. */
export function publishableConfig(
  file: string,
  dropped: readonly KeyPath[],
  tree: ProjectTree,
): Entry["content"] {
  const document = attempt(() => new TomlDocument(readTextFile(file), file));
  if (document === undefined) return { file };
  const { data } = document;
  const secrets: KeyPath[] = [];
  for (const [key, text] of textsIn(data)) {
    const name = key.join(".");
    const clean = text.replace(name === "http.proxy" ? PROXY_LOGIN : LOGIN, "");
    if (SECRET_KEY.test(name)) deleteAt(data, key[0] === "env" ? key.slice(0, 2) : key);
    else if (clean === text) continue;
    else Reflect.set(Object(valueAt(data, key.slice(0, -1))), String(key.at(-1)), clean);
    secrets.push(key);
  }
  if (secrets.length > 0) {
    const shown = quote(relativePosix(tree.project.root, file));
    const keys = secrets.map((key) => quote(key.join("."))).join(", ");
    // No line is shown, as it would put the secret into a log.
    tree.warn(`the sdist's copy of ${shown} is without the credentials in ${keys}`, {
      help: "keep them in cargo's home, as `cargo login` does",
    });
  }
  // From the last, so that the places in a list stay true.
  for (const key of dropped.toReversed()) deleteAt(data, key);
  return secrets.length + dropped.length === 0 ? { file } : { data: stringify(data) };
}
