import { resolve } from "node:path";
import { type KeyPath, type Location, TomlDocument } from "../../core/sdk.ts";
import type { ToolContext } from "../shared/tool.ts";

/** The tables of the hooks that run when a wheel is built. */
export const BUILD_HOOKS = [
  ["tool", "hatch", "build", "hooks"],
  ["tool", "hatch", "build", "targets", "wheel", "hooks"],
];

/** `pyproject.toml` as hatch sees it: each table of `hatch.toml` replaces one of `[tool.hatch]`. */
class OverlaidDocument extends TomlDocument {
  readonly #overlay: TomlDocument;

  constructor(pyproject: TomlDocument, overlay: TomlDocument) {
    super(pyproject.text, pyproject.file);
    this.#overlay = overlay;
  }

  override get(...path: KeyPath): unknown {
    return this.#covers(path) ? this.#overlay.get(...path.slice(2)) : super.get(...path);
  }

  override locate(...path: KeyPath): Location {
    return this.#covers(path) ? this.#overlay.locate(...path.slice(2)) : super.locate(...path);
  }

  override locateKey(...path: KeyPath): Location {
    return this.#covers(path)
      ? this.#overlay.locateKey(...path.slice(2))
      : super.locateKey(...path);
  }

  #covers([tool, hatch, table = ""]: KeyPath): boolean {
    return tool === "tool" && hatch === "hatch" && this.#overlay.get(table) !== undefined;
  }
}

export async function withHatchToml(context: ToolContext): Promise<ToolContext> {
  if (!(await context.exists("hatch.toml"))) return context;
  const text = await context.readText("hatch.toml");
  const overlay = new TomlDocument(text, resolve(context.root, "hatch.toml"));
  return { ...context, pyproject: new OverlaidDocument(context.pyproject, overlay) };
}
