import * as v from "valibot";
import { option } from "../../providers/option.ts";

/** What can be set for a whole platform, or for one of its processors. */
const JOB_ENTRIES = {
  runner: option(v.string(), "The label of the GitHub runner"),
  manylinux: option(v.string(), "The Linux tag, such as `auto`, `2_28` or `musllinux_1_2`"),
  container: option(v.string(), "The Docker image that Linux wheels are built in, or `off`"),
  "docker-options": option(v.string(), "More arguments to `docker run`"),
  "rust-toolchain": option(v.string(), "The Rust toolchain, such as `nightly`"),
  "rustup-components": option(v.string(), "Components for rustup to add"),
  "before-script-linux": option(v.string(), "A shell script to run before a Linux build"),
  args: option(v.string(), "More arguments to `dynameta build`"),
};

const platform = v.optional(
  v.strictObject({
    ...JOB_ENTRIES,
    targets: option(v.array(v.string()), "The processors to build for, such as `x86_64`"),
    target: option(
      v.array(v.strictObject({ arch: v.string(), ...JOB_ENTRIES })),
      "The processors to build for, each with settings of its own",
    ),
  }),
);

/** `generate-ci`, under `[tool.maturin]` or `[tool.dynameta]`. */
export const generateCiSchema = v.strictObject({
  github: v.optional(
    v.strictObject({
      pytest: option(v.boolean(), "Run pytest on each installed wheel"),
      zig: option(v.boolean(), "Link manylinux wheels with zig, outside a container"),
      "skip-attestation": option(v.boolean(), "Publish without attestations"),
      "trusted-publishing": option(v.boolean(), "`false` publishes with a token instead"),
      "publishing-environment": option(v.string(), "The GitHub environment that publishes"),
      args: JOB_ENTRIES.args,
      linux: platform,
      musllinux: platform,
      windows: platform,
      macos: platform,
      emscripten: platform,
      android: platform,
    }),
  ),
});

export type GithubSettings = NonNullable<v.InferOutput<typeof generateCiSchema>["github"]>;
export type PlatformSettings = NonNullable<GithubSettings["linux"]>;
