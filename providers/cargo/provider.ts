import { resolve } from "node:path";
import * as v from "valibot";
import { defineProvider, relativePosix } from "../../core/sdk.ts";
import { CARGO_FIELDS, cargoField } from "./fields.ts";
import { findManifest } from "./manifest.ts";

export default defineProvider({
  name: "cargo",
  description: "The field's counterpart in Cargo.toml, with workspace inheritance",
  uses: "files",
  fields: CARGO_FIELDS,
  options: v.strictObject({
    cargo: v.pipe(
      v.union([v.literal(true), v.string()]),
      v.description("`true` for the project's crate, or the path of a Cargo.toml"),
    ),
  }),
  async resolve(context) {
    const { root, options } = context;
    const path =
      options.cargo === true ? findManifest(root, context.pyproject) : resolve(root, options.cargo);
    if (path === undefined) return context.nothing("the project has no Cargo.toml");
    const value = await cargoField(await context.readToml(path), context);
    const what = context.key === undefined ? context.field : `${context.field}.${context.key}`;
    return value ?? context.nothing(`${relativePosix(root, path)} has no value for \`${what}\``);
  },
});
