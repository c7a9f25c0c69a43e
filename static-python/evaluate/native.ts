/** Objects and functions of Python's library, written here. */

import { quote } from "../../core/sdk.ts";
import { type Callable, type Caller, cannot, type Instance, type Value } from "./values.ts";

export function native(name: string, members: Readonly<Record<string, Value>>): Instance {
  const attribute = (key: string) => (Object.hasOwn(members, key) ? members[key] : undefined);
  return { kind: "object", name, attribute };
}

/**
 * `run` gets the arguments in the order of `parameters`, with holes for those left out. After `*`
 * they go only by name. Without `parameters`, it takes any number by position.
 */
export function nativeFunction(
  name: string,
  parameters: readonly string[] | undefined,
  run: (given: Value[], caller: Caller) => Value | Promise<Value>,
): Callable {
  const names = parameters?.filter((parameter) => parameter !== "*") ?? [];
  const star = parameters?.indexOf("*") ?? Number.POSITIVE_INFINITY;
  const refusal = () => cannot(`${quote(`${name}()`)} with these arguments`);
  return {
    kind: "function",
    name,
    async call(positional, keywords, caller) {
      if (positional.length > (star === -1 ? names.length : star)) throw refusal();
      const given = [...positional];
      for (const [keyword, value] of keywords) {
        const index = names.indexOf(keyword);
        if (index < positional.length) throw refusal();
        given[index] = value;
      }
      const result = await run(given, caller);
      caller.budget.spend(result, ...positional, ...keywords.values());
      return result;
    },
  };
}
