import { toJsonSchema } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import { printResult, resultPainter } from "../core/diagnostics/console.ts";
import { suggest } from "../core/diagnostics/suggest.ts";
import type { AnyProvider } from "../core/resolve/provider.ts";
import { registry } from "../dialects/registry.ts";
import { type Command, UsageError } from "./command.ts";
import { columns } from "./help.ts";

const THIRD_PARTY =
  "A third-party provider: a file of the project, an npm package or a Python package";

export default {
  summary: "List the providers and their options",
  usage: "providers [NAME...]",
  options: {},
  async run({ positionals }) {
    const paint = resultPainter();
    const all = [...registry.builtIns.keys(), "provider"];
    const blocks: string[] = [];
    for (const name of positionals.length > 0 ? positionals : all) {
      if (!all.includes(name))
        throw new UsageError(`unknown provider \`${name}\``, suggest(name, all));
      const provider = await registry.builtIns.get(name)?.();
      const rows = provider === undefined ? thirdPartyRows() : optionRows(provider);
      const fields = provider?.fields ? `  Serves ${provider.fields.join(", ")}.\n` : "";
      const title = `${paint("green", name)}: ${provider?.description ?? THIRD_PARTY}\n`;
      blocks.push(title + columns(rows, paint) + fields);
    }
    printResult(blocks.join("\n"));
    return 0;
  },
} satisfies Command;

function thirdPartyRows(): [string, string][] {
  return [
    ["provider", "Its path, starting with `./`, or its name. The other keys are its options"],
  ];
}

function optionRows({ options }: AnyProvider): [string, string][] {
  const { properties = {} } = toJsonSchema(options as GenericSchema, { errorMode: "ignore" });
  return Object.entries(properties).map(([key, schema]) => [
    key,
    (typeof schema === "object" && schema.description) || "",
  ]);
}
