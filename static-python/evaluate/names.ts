/** Reading and binding names and attributes. */

import { quote } from "../../core/sdk.ts";
import type { Expression } from "../syntax/tree.ts";
import { asCallable, builtin } from "./builtins.ts";
import { type Frame, known } from "./frame.ts";
import { Imported } from "./imported.ts";
import { memberOf } from "./imports.ts";
import { subscript } from "./subscripts.ts";
import {
  cannot,
  isInstance,
  itemsOf,
  Sequence,
  storable,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

/** Binds a name, or unpacks into several. */
export function assign(target: Expression, value: Value, frame: Frame): void {
  if (target.kind === "name") {
    frame.scope.bind(target.name, storable(value, frame));
    return;
  }
  if (target.kind !== "tuple" && target.kind !== "list") {
    throw new Uncertain("an item or attribute is changed here");
  }
  frame.budget.spend(value);
  const items = itemsOf(value);
  const star = target.items.findIndex((item) => item.kind === "starred");
  const surplus = items.length - target.items.length + 1;
  if (star !== -1 && surplus >= 0) {
    items.splice(star, 0, new Sequence("list", items.splice(star, surplus)));
  }
  if (items.length !== target.items.length) {
    throw new Uncertain(`${items.length} values are unpacked into ${target.items.length} names`);
  }
  for (const [index, item] of target.items.entries()) {
    assign(item.kind === "starred" ? item.value : item, items[index] ?? null, frame);
  }
}

/** The iterators that a script has read from a name. */
const taken = new WeakSet<object>();

export async function valueOfName(name: string, frame: Frame): Promise<Value> {
  const bound = await frame.scope.lookup(name);
  if (bound instanceof Sequence && bound.kind === "iterator") {
    if (taken.has(bound)) throw new Uncertain(`the iterator ${quote(name)} is used twice`);
    taken.add(bound);
  }
  if (bound !== undefined) return frame.isScript ? bound : known(bound);
  const { interpreter, outline } = frame.module;
  const value = builtin(name) ?? interpreter.script?.library.builtIn(name, outline.file);
  if (value !== undefined) return value;
  throw new Uncertain(`${quote(name)} is neither defined here nor a built-in that is evaluated`);
}

export async function attributeOf(object: Value, name: string, frame: Frame): Promise<Value> {
  if (object instanceof Imported && object.arguments === undefined) {
    return new Imported(`${object.name}.${name}`, object.location);
  }
  if (object instanceof Sequence && object.fields?.includes(name)) {
    return subscript(object, BigInt(object.fields.indexOf(name)));
  }
  const ofClass =
    typeName(object) === "function" ? asCallable(object).attribute?.(name) : undefined;
  if (ofClass !== undefined) return ofClass;
  if (isInstance(object)) {
    const value = await object.attribute(name, frame);
    if (value === undefined) throw cannot(quote(`${object.name}.${name}`));
    return value;
  }
  if (typeof object !== "object" || object?.kind !== "module") {
    throw cannot(`the attribute ${quote(name)}`, object);
  }
  const member = await memberOf(object, name, frame);
  return frame.isScript ? member : known(member);
}
