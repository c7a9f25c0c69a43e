import * as v from "valibot";

/** A module of pkg-config, with an optional bound on its version. */
export const PKG_CONFIG_MODULE = /^(\w[\w.+-]*)(?:\s*([<>!]=|[<>=])\s*(\w[\w.+~-]*))?$/;

const command = v.pipe(v.string(), v.nonEmpty("expected a program's name"));
const library = v.pipe(
  v.string(),
  v.regex(PKG_CONFIG_MODULE, 'expected a name and at most one bound, as in "gmp >= 6.2"'),
);

export const prerequisitesSchema = v.pipe(
  v.strictObject({
    commands: v.optional(v.pipe(v.array(command), v.description("Programs that must be on PATH."))),
    "pkg-config": v.optional(
      v.pipe(v.array(library), v.description('Libraries for pkg-config, such as "gmp >= 6.2".')),
    ),
    "help-url": v.optional(
      v.pipe(
        v.string(),
        v.regex(/^https?:\/\/\S+$/, "expected a link that starts with https://"),
        v.description("The project's page on building from source."),
      ),
    ),
  }),
  v.description("What compiling needs besides Rust and a linker. It is checked beforehand."),
);

export type Prerequisites = v.InferOutput<typeof prerequisitesSchema>;

/** Something that a build needs and the machine lacks. */
export interface Missing {
  readonly what: string;
  /** How to get it. */
  readonly remedy: string;
}
