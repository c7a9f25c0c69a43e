import type { Person } from "../../core/sdk.ts";

/** `Name <address>`, or either alone. npm's `(url)` after the address has no place in metadata. */
export function parsePerson(text: string): Person {
  if (/^[^\s<>@]+@[^\s<>]+$/.test(text)) return { email: text };
  const match = /^([^<>]*)<([^<>]+)>(?:\s*\([^()]*\))?$/.exec(text);
  if (match === null) return { name: text };
  const [, written = "", address = ""] = match;
  const name = written.trim().replace(/^"(.*)"$/, "$1");
  const email = address.trim();
  return name === "" ? { email } : { name, email };
}
