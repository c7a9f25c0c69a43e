import { type Person, splitAtCommas } from "../../core/sdk.ts";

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

/** One entry of another tool's list of authors, which that tool takes as free text. */
export function peopleIn(text: string): Person[] {
  const person = parsePerson(text.trim());
  // People put their web site between the brackets too.
  return /^[^\s@,]+@[^\s@,]+$/.test(person.email ?? "") ? [person] : namesIn(text);
}

/** People for tools that write one free text as `Author`, and another as `Author-email`. */
export function separatePeople(names: string, addresses: string): Person[] {
  const items = addresses.match(/(?:"[^"]*"|[^,])+/g) ?? [];
  const reachable = items.map((item) => parsePerson(item.trim()));
  return [...namesIn(names), ...reachable.filter(({ name }) => name !== "")];
}

/** A name may not hold a comma; as names are joined by commas, its parts give the same header. */
function namesIn(text: string): Person[] {
  return splitAtCommas(text).map((name) => ({ name }));
}
