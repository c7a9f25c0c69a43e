import {
  type DialectContext,
  type Field,
  isField,
  normalizeName,
  type Rule,
  type TomlDocument,
} from "../../core/sdk.ts";

export interface ToolContext extends DialectContext {
  /** The name of the tool that builds the project: `dynameta` if none is named, or `unknown`. */
  readonly builder: string;
  /** Whether a package of this normalised name is one of the tools that are read. */
  reads(requirement: string): boolean;
}

export type ToolDialect = (context: ToolContext) => Rule[] | Promise<Rule[]>;

/** What is known of a tool before its dialect is loaded. Every run imports these: keep them light. */
export interface Tool {
  readonly name: string;
  /** The modules of its build backend, if it has one. */
  readonly backends?: readonly string[];
  /** The tool whose backend that is at heart, if this one is a plugin. */
  readonly wraps?: string;
  /** Its name in `build-system.requires`. */
  readonly requirement?: string;
  /** The builders that read its configuration, besides dynameta; by default, all. */
  readonly readBy?: readonly string[];
  /** For `license = { file = ... }` it writes a `License-File`, and no `License`. */
  readonly omitsLicenseText?: boolean;
  /** For `license = { text = ... }` it writes nothing at all. */
  readonly dropsLicenseText?: boolean;
  /** It accepts a pattern in `license-files` that matches nothing. */
  readonly allowsUnmatchedLicenseFiles?: boolean;
  applies(context: ToolContext): boolean | Promise<boolean>;
  load(): Promise<{ default: ToolDialect }>;
}

type Configured = { readonly pyproject: TomlDocument };

/** Whether any of these dotted names is set under `[tool]`. */
export function hasTool({ pyproject }: Configured, ...tables: string[]): boolean {
  return tables.some((table) => pyproject.get("tool", ...table.split(".")) !== undefined);
}

/** `project.dynamic`, without what is no field: the core reports that. */
export function dynamicFields({ pyproject }: Configured): Field[] {
  const dynamic = pyproject.get("project", "dynamic");
  return Array.isArray(dynamic) ? dynamic.filter(isField) : [];
}

/** The items of `build-system.requires`, with their normalised names. */
export function buildRequires({ pyproject }: Configured): { name: string; text: string }[] {
  return [pyproject.get("build-system", "requires") ?? []].flat().map((item) => {
    const text = String(item).trim();
    return { name: requirementName(text), text };
  });
}

export function requirementName(text: string): string {
  return normalizeName(/^[\w.-]*/.exec(text.trim())?.[0] ?? "");
}

export function requires(context: Configured, name: string | undefined): boolean {
  return buildRequires(context).some((item) => item.name === name);
}
