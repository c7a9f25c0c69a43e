import type { DynametaError, Location } from "../../core/sdk.ts";

export interface GivenArgument {
  /** `**` for keywords that are not known. */
  readonly keyword: string | undefined;
  /** Plain data, in which an `Imported`, or the reason why a part is unknown, may stand. */
  readonly value: unknown;
  readonly location: Location;
}

/** A part of a build tool, which is not run: its dotted name, and its arguments if it is called. */
export class Imported {
  readonly kind = "imported";
  readonly name: string;
  readonly location: Location;
  readonly arguments: readonly GivenArgument[] | undefined;
  /** Of its arguments together. */
  size = 0;
  /** Set once code that is not run may have changed the result of the call. */
  doubt: DynametaError | undefined;

  constructor(name: string, location: Location, given?: readonly GivenArgument[]) {
    this.name = name;
    this.location = location;
    this.arguments = given;
  }
}
