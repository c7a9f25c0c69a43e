import type { Person } from "../../core/sdk.ts";
import { parsePerson } from "../../providers/text/people.ts";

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
  return text
    .split(",")
    .map((name) => ({ name: name.trim() }))
    .filter(({ name }) => name !== "");
}
