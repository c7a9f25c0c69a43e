import { printResult, resultPainter } from "../core/diagnostics/console.ts";
import { describeKeys } from "../core/diagnostics/schema.ts";
import { printable } from "../core/diagnostics/style.ts";
import { suggest } from "../core/diagnostics/suggest.ts";
import type { AnyProvider } from "../core/resolve/provider.ts";
import { readerOf, Session } from "../core/resolve/session.ts";
import { registry } from "../dialects/registry.ts";
import { openProject } from "../dialects/resolve.ts";
import { UnknownProviderError } from "../providers/third-party/locate.ts";
import { type Command, UsageError } from "./command.ts";
import { columns } from "./help.ts";

/** The key that names any provider that is not built in. */
const THIRD_PARTY = "provider";

interface Description extends Pick<AnyProvider, "description" | "fields"> {
  readonly keys: [key: string, description: string][];
}

export default {
  summary: "List the built-in providers and their options, or describe one by its name or path",
  usage: "providers [NAME...]",
  options: {},
  async run({ positionals }) {
    const paint = resultPainter();
    const all = [...registry.builtIns.keys(), THIRD_PARTY];
    const blocks: string[] = [];
    for (const name of positionals.length > 0 ? positionals : all) {
      const { description = "It has no description", fields, keys } = await describe(name);
      const served = fields ? `  Serves ${printable(fields.join(", "))}.\n` : "";
      const rows = keys.map(([key, text]): [string, string] => [printable(key), printable(text)]);
      blocks.push(
        `${paint("green", name)}: ${printable(description)}\n${columns(rows, paint)}${served}`,
      );
    }
    printResult(blocks.join("\n"));
    return 0;
  },
} satisfies Command;

async function describe(name: string): Promise<Description> {
  if (name === THIRD_PARTY) {
    return {
      description:
        "A third-party provider: a file of the project, an npm package or a Python package",
      keys: [[name, "Its path, starting with `./`, or its name. The other keys are its options"]],
    };
  }
  const provider = await (registry.builtIns.get(name)?.() ?? loadThirdParty(name));
  return { ...provider, keys: describeKeys(provider.options) };
}

/** Found as it would be for a project in the current directory. Its process is ended at once. */
async function loadThirdParty(name: string): Promise<AnyProvider> {
  const opened = openProject(".");
  const session = new Session(opened, registry, {});
  const { environment, onClose } = session;
  const context = {
    location: { file: opened.pyproject.file },
    environment,
    python: undefined,
    onClose,
  };
  try {
    return await registry.load(name, { ...readerOf(opened.files), ...context });
  } catch (error) {
    if (!(error instanceof UnknownProviderError)) throw error;
    const help = suggest(name, [...registry.builtIns.keys(), THIRD_PARTY]) ?? error.help;
    throw new UsageError(`unknown provider \`${name}\``, help);
  } finally {
    await session.close();
  }
}
