/** One cause is reported once, however many fields or lines it touches. */

import { type Diagnostic, DynametaError, quote } from "./diagnostic.ts";

const MOST_LISTED = 5;

/** Up to this many warnings that differ in their subject each keep their own line and excerpt. */
const MOST_OF_A_KIND = 3;

/** Warnings about one file that differ only in their line, or in what they quote, become one. */
export function condenseWarnings(warnings: readonly Diagnostic[]): Diagnostic[] {
  const kinds = groupBy(warnings, ({ message, location, notes, help }) =>
    JSON.stringify([message.replace(/`[^`]*`/g, "``"), location?.file, notes, help]),
  );
  return kinds.flatMap((kind) => {
    const repeats = groupBy(kind, ({ message }) => message);
    return repeats.length > MOST_OF_A_KIND ? [asOne(kind)] : repeats.map(asOne);
  });
}

function asOne([first, ...others]: Group<Diagnostic>): Diagnostic {
  if (others.length === 0) return first;
  const lines = others.flatMap(({ location }) => location?.line ?? []);
  const where = lines.length === 0 ? "" : `, at line ${shortList(lines.map(String))}`;
  const messages = new Set(others.map(({ message }) => message));
  messages.delete(first.message);
  const notes = [`${others.length} more of this kind${where}`, ...messages];
  return { ...first, notes: [...(first.notes ?? []), ...notes.slice(0, MOST_LISTED + 1)] };
}

/** Faults that are the same but for the field that they name become one, which names all. */
export function condenseFaults(
  faultsByField: Iterable<readonly [field: string, faults: readonly DynametaError[]]>,
): DynametaError[] {
  // A field that waits for another fails with that one's very fault.
  const names = new Map<DynametaError, string>();
  for (const [field, faults] of faultsByField) {
    for (const fault of faults) {
      if (!names.has(fault) || fault.message.includes(quote(field))) names.set(fault, quote(field));
    }
  }
  const all = [...names].map(([fault, name]) => ({ name, fault }));
  const causes = groupBy(all, ({ name, fault: { message, notes, location, needsRunning } }) => {
    // Such a note gives the cause, and the location is only that of each field's own keyword.
    const place = needsRunning && notes.length > 0 ? location?.file : location;
    return JSON.stringify([[message, ...notes].map((text) => text.replaceAll(name, "")), place]);
  });
  return causes.map(([{ name, fault }, ...rest]) => {
    const others = rest.filter((other) => other.fault.message !== fault.message);
    if (others.length === 0) return fault;
    const more = [...new Set(others.map((other) => other.name))];
    if (fault.message.startsWith(`${name} cannot`)) {
      const message = listed([name, ...more]) + fault.message.slice(name.length);
      return new DynametaError(message, {
        ...fault,
        help: fault.help?.replace(name, "each field"),
      });
    }
    const notes = [...fault.notes, `the same holds for ${listed(more)}`];
    return new DynametaError(fault.message, { ...fault, notes });
  });
}

type Group<Item> = [Item, ...Item[]];

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Group<Item>[] {
  const groups = new Map<string, Group<Item>>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [item]);
    else group.push(item);
  }
  return [...groups.values()];
}

function listed(items: readonly string[]): string {
  return [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");
}

function shortList(items: readonly string[]): string {
  const isLong = items.length > MOST_LISTED;
  return isLong ? `${items.slice(0, MOST_LISTED).join(", ")}, ...` : listed(items);
}
