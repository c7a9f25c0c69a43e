import * as v from "valibot";
import { option } from "../../../providers/option.ts";

/** The build settings that decide how a build ends. */
export const OUTCOME_ENTRIES = {
  pure: option(v.boolean(), "Compile nothing: cargo is not needed, and the wheel is py3-none-any."),
  optional: option(
    v.boolean(),
    "Leave out, with a warning, whatever fails to compile. Release builds still fail.",
  ),
  fail: option(
    v.boolean(),
    "Refuse to build a wheel or its metadata. Only an override may set it.",
  ),
  messages: option(
    v.strictObject({
      "after-failure": option(v.string(), "Shown when a wheel build fails. A format string."),
      "after-success": option(v.string(), "Shown when a wheel has been built. A format string."),
    }),
    "Text for the person who is building.",
  ),
};

const patternOrTruth = v.union([v.string(), v.boolean()]);

const CONDITION_ENTRIES = {
  "dynameta-version": option(v.string(), "A specifier for dynameta's own version."),
  state: option(
    v.string(),
    "A regex for what is built: sdist, wheel, editable, metadata_wheel or metadata_editable.",
  ),
  "from-sdist": option(v.boolean(), "Whether the project is an unpacked sdist."),
  failed: option(v.boolean(), "Whether this is the one retry after a failed build."),
  env: option(
    v.record(v.string(), patternOrTruth),
    "By environment variable: a regex for its value, or whether it is true.",
  ),
  setting: option(
    v.record(v.string(), v.union([patternOrTruth, v.record(v.string(), patternOrTruth)])),
    "By config-setting (-C key=value): a regex for its value, or whether it is true.",
  ),
  "platform-system": option(
    v.string(),
    "A regex for sys.platform, such as linux, darwin or win32.",
  ),
  "platform-machine": option(v.string(), "A regex for platform.machine()."),
  "platform-node": option(v.string(), "A regex for the host's name."),
  "python-version": option(v.string(), "A specifier for Python's major.minor."),
  "implementation-name": option(v.string(), "A regex for sys.implementation.name."),
  "implementation-version": option(v.string(), "A specifier for the implementation's own version."),
  "abi-flags": option(v.string(), "A regex for Python's ABI flags; t is free-threaded."),
  "system-cargo": option(
    patternOrTruth,
    "A specifier for the installed cargo's version, or whether there is one at all.",
  ),
};

export const conditionsSchema = v.strictObject(CONDITION_ENTRIES);

export const ifSchema = v.strictObject({
  ...CONDITION_ENTRIES,
  any: option(conditionsSchema, "At least one of these must hold as well."),
  not: option(conditionsSchema, "None of these may hold."),
});

const mode = v.picklist(["none", "append", "prepend"]);

export const inheritSchema = v.record(v.string(), v.union([mode, v.record(v.string(), mode)]));

/** `[[tool.dynameta.overrides]]` for the JSON Schema, given the build settings' `entries`. */
export function overridesSchema(entries: v.ObjectEntries) {
  const override = v.strictObject({
    if: v.pipe(ifSchema, v.description("The conditions, all of which must hold.")),
    inherit: option(inheritSchema, "By setting: add to its earlier list or table, or replace it."),
    ...entries,
  });
  return v.pipe(
    v.array(override),
    v.description("Build settings that apply under conditions, from the top down."),
  );
}
