import { isTable, LIMITS, limitError } from "../../core/sdk.ts";

/** `value` with every string in it, keys included, passed through `change`. */
export function mapStrings(value: unknown, change: (text: string) => string): unknown {
  let size = 0;
  function changeText(text: string): string {
    const changed = change(text);
    size += changed.length;
    if (size > LIMITS.valueSize) throw limitError("the size of a value", LIMITS.valueSize);
    return changed;
  }
  function visit(item: unknown): unknown {
    if (typeof item === "string") return changeText(item);
    if (Array.isArray(item)) return item.map(visit);
    if (!isTable(item)) return item;
    return Object.fromEntries(
      Object.entries(item).map(([key, member]) => [changeText(key), visit(member)]),
    );
  }
  return visit(value);
}
