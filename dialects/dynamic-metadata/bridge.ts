/** One request to `dynameta_bridge.py`, in a Python process of its own. */

import {
  existsSync,
  mkdtempSync,
  readdirSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import * as v from "valibot";
import {
  captureProgram,
  DynametaError,
  type Environment,
  FIELDS,
  lastLines,
  messageOf,
  type ProviderContext,
  quote,
  readTextFile,
  statIfExists,
  undoOnSignal,
} from "../../core/sdk.ts";

const replySchema = v.variant("outcome", [
  v.object({ outcome: v.literal("requires"), requires: v.array(v.string()) }),
  v.object({ outcome: v.literal("needs"), field: v.picklist(FIELDS) }),
  v.object({ outcome: v.literal("unknown"), known: v.array(v.string()) }),
  v.object({
    outcome: v.literal("values"),
    values: v.array(v.tuple([v.string(), v.unknown()])),
    perWheel: v.array(v.string()),
    modules: v.array(v.string()),
  }),
  v.object({
    outcome: v.literal("error"),
    kind: v.string(),
    message: v.string(),
    frames: v.array(v.object({ file: v.string(), line: v.number(), name: v.string() })),
  }),
]);

export type Reply = v.InferOutput<typeof replySchema> & { readonly printed: readonly string[] };

/** Request and reply are files, so nothing that a plugin prints can get into them. */
export async function callBridge(
  plugin: string,
  request: string,
  context: ProviderContext<unknown>,
): Promise<Reply> {
  const directory = mkdtempSync(join(tmpdir(), "dynameta-plugin-"));
  const discard = (): void => {
    // Not `rmSync`, which on Windows leaves a path that is not ASCII in Node 23.0 to 24.13.
    if (!existsSync(directory)) return;
    for (const name of readdirSync(directory)) unlinkSync(join(directory, name));
    rmdirSync(directory);
  };
  return undoOnSignal(discard, () => callIn(directory, plugin, request, context).finally(discard));
}

async function callIn(
  directory: string,
  plugin: string,
  request: string,
  context: ProviderContext<unknown>,
): Promise<Reply> {
  const script = fileURLToPath(new URL("./dynameta_bridge.py", import.meta.url));
  const { environment, root, python } = context;
  const [requestFile, replyFile] = [join(directory, "request"), join(directory, "reply")];
  let printed: string[] = [];
  try {
    writeFileSync(requestFile, request);
    const { status, stdout, stderr } = await captureProgram(
      python?.executable ?? findPython(environment),
      ["-B", "-u", "-X", "utf8", script, requestFile, replyFile],
      { cwd: root, environment, help: "activate the environment that holds the plugin" },
    );
    printed = lastLines(`${stdout.subarray(-8192)}\n${stderr}`);
    if (statIfExists(replyFile) === undefined) {
      throw new Error(`Python ended with status ${status} before it answered`);
    }
    return {
      ...v.parse(replySchema, JSON.parse(readTextFile(replyFile, "text", "its answer"))),
      printed,
    };
  } catch (error) {
    throw new DynametaError(`the plugin ${quote(plugin)} failed: ${messageOf(error)}`, {
      notes: error instanceof DynametaError ? [...error.notes, ...printed] : printed,
      help: (error instanceof DynametaError && error.help) || "report this to the plugin's authors",
    });
  }
}

/** The active environment's, else the first on PATH. */
function findPython({ VIRTUAL_ENV, CONDA_PREFIX, PATH = "" }: Environment): string {
  const isWindows = process.platform === "win32";
  const directories = [
    VIRTUAL_ENV && join(VIRTUAL_ENV, isWindows ? "Scripts" : "bin"),
    CONDA_PREFIX && join(CONDA_PREFIX, isWindows ? "" : "bin"),
    ...PATH.split(delimiter),
  ];
  const names = isWindows ? ["python.exe"] : ["python3", "python"];
  const candidates = directories.flatMap((directory) =>
    directory ? names.map((name) => join(directory, name)) : [],
  );
  return candidates.find((path) => existsSync(path)) ?? (isWindows ? "python" : "python3");
}
