import { type Diagnostic, DynametaError } from "./diagnostic.ts";

/** Several faults at once. It reads as the first of them. */
export class MultipleErrors extends DynametaError {
  readonly errors: readonly DynametaError[];

  constructor(first: DynametaError, rest: readonly DynametaError[]) {
    super(first.message, first);
    this.errors = [first, ...rest];
  }
}

/** The faults that `error` stands for. Anything but a `DynametaError` is a bug, and is rethrown. */
export function faultsOf(error: unknown): readonly DynametaError[] {
  if (error instanceof MultipleErrors) return error.errors;
  if (error instanceof DynametaError) return [error];
  throw error;
}

/** The faults that `action` throws. */
export function faultsIn(action: () => void): readonly DynametaError[] {
  try {
    action();
    return [];
  } catch (error) {
    return faultsOf(error);
  }
}

export function throwIfAny(errors: readonly DynametaError[]): void {
  const [first, ...rest] = new Set(errors);
  if (first === undefined) return;
  throw rest.length === 0 ? first : new MultipleErrors(first, rest);
}

/** One fault can be met on several ways, but is reported once. */
export function distinct<Item extends Diagnostic>(diagnostics: readonly Item[]): Item[] {
  const identify = ({ message, location }: Diagnostic): string =>
    `${location?.file}:${location?.line}:${location?.column}:${message}`;
  return [...new Map(diagnostics.map((each) => [identify(each), each])).values()];
}

const MOST_FAULTS_IN_A_LIST = 50;

/** Like `map`, but a fault in one item does not hide those in the others. */
export function mapAll<Item, Result>(
  items: readonly Item[],
  transform: (item: Item, index: number) => Result,
): Result[] {
  const results: Result[] = [];
  const errors: DynametaError[] = [];
  for (const [index, item] of items.entries()) {
    errors.push(...faultsIn(() => results.push(transform(item, index))));
    if (errors.length >= MOST_FAULTS_IN_A_LIST) break;
  }
  throwIfAny(errors);
  return results;
}

/** `mapAll` for work that is awaited, one item after the other. */
export async function mapAllInTurn<Item, Result>(
  items: readonly Item[],
  transform: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const errors: DynametaError[] = [];
  for (const item of items) {
    try {
      results.push(await transform(item));
    } catch (error) {
      errors.push(...faultsOf(error));
    }
  }
  throwIfAny(errors);
  return results;
}
