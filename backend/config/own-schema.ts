import * as v from "valibot";
import { option } from "../../providers/option.ts";
import { strings } from "./maturin-schema.ts";

/** The keys of `[tool.dynameta]` that shape a build, and that no other tool's table has. */
export const OWN_ENTRIES = {
  "crate-version": option(
    v.picklist(["cargo", "project"]),
    "Whose version the crates see as CARGO_PKG_VERSION; `cargo` by default",
  ),
  zig: option(v.boolean(), "Link with zig, through cargo-zigbuild"),
  matrix: option(
    v.strictObject({
      targets: option(strings, "Rust's target triples; by default this machine's"),
      pythons: option(strings, "Pythons as `-i` takes them, such as `3.12` or `3.14t`"),
    }),
    "The wheels that `dynameta build --matrix` makes",
  ),
  "reuse-builds": option(v.boolean(), "Keep compiled dependencies between builds; true by default"),
  "remap-paths": option(
    v.boolean(),
    "Keep this machine's paths out of release binaries; true by default",
  ),
  "editable-rebuild": option(
    v.boolean(),
    "In an editable install, rebuild an extension on import if its Rust code has changed",
  ),
  "crate-licenses": option(v.boolean(), "Pack the licence texts of the linked crates"),
  "generate-stubs": option(v.boolean(), "Write type stubs from what PyO3 embeds in the binary"),
  pgo: option(v.boolean(), "Optimise with a profile from `pgo-command`"),
  vendor: option(v.boolean(), "Put the crates that the build needs into the sdist"),
  "sdist-backend": option(
    v.picklist(["dynameta", "maturin"]),
    "The backend that the sdist names; for `maturin`, its metadata is frozen",
  ),
};
