import { COMPILE_FLAGS } from "../backend/config/flags.ts";
import { readBuildCommand } from "./building.ts";
import { type Command, PROJECT_OPTIONS, UsageError } from "./command.ts";

export default {
  summary: "Install the project as an editable into the active environment",
  usage: "develop [OPTIONS] [PATH] [-- RUSTC_FLAGS]",
  options: {
    extras: { short: "E", value: "LIST", help: "Also install these extras' dependencies" },
    group: { short: "G", value: "NAME", help: "Also install this dependency group" },
    uv: { help: "Install with uv (the default in an environment that has no pip)" },
    "pip-path": { value: "FILE", help: "Install with this pip" },
    "skip-install": { help: "Only put the extension into the project's tree" },
    rebuild: { help: "Rebuild an extension on import whenever its Rust code has changed" },
    ...PROJECT_OPTIONS,
    ...COMPILE_FLAGS,
  },
  async run(args) {
    const { request: given, flags } = readBuildCommand(args, ".");
    if (args.has("rebuild") && args.has("skip-install")) {
      throw new UsageError(
        "`--rebuild` needs an install, to put its import hook in",
        "leave out `--skip-install`",
      );
    }
    const rebuild = args.has("rebuild") && { "editable-rebuild": "true" };
    const request = { ...given, settings: { ...given.settings, ...rebuild } };
    const list = (name: string): string[] => args.values(name).flatMap((text) => text.split(","));
    await (await import("../backend/wheel/editable/develop.ts")).develop(request, {
      flags,
      extras: list("extras"),
      groups: list("group"),
      uv: args.has("uv"),
      pip: args.value("pip-path"),
      skipInstall: args.has("skip-install"),
    });
    return 0;
  },
} satisfies Command;
