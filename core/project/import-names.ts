import { quote } from "../diagnostics/diagnostic.ts";
import type { RawValue } from "./raw-value.ts";

const PYTHON_KEYWORDS =
  /^(False|None|True|and|as|assert|async|await|break|class|continue|def|del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|nonlocal|not|or|pass|raise|return|try|while|with|yield)$/;

/** PEP 794: a dotted identifier, optionally followed by `; private`. */
export function readImportName(raw: RawValue): string {
  const text = raw.line();
  const [name = "", ...options] = text.split(";").map((part) => part.trim());
  const isPrivate = options.length === 1 && options[0] === "private";
  if (!name.split(".").every(isIdentifier) || (options.length > 0 && !isPrivate)) {
    throw raw.error(
      `${quote(text)} is no import name`,
      "write it like `package.module` or `_native; private`",
    );
  }
  return isPrivate ? `${name}; private` : name;
}

export function withoutPrivateMark(importName: string): string {
  return importName.replace("; private", "");
}

function isIdentifier(word: string): boolean {
  return /^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(word) && !PYTHON_KEYWORDS.test(word);
}
