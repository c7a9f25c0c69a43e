"""Turns a C header into cffi's `ffi.py`: `python declare_cffi.py HEADER OUTPUT MACROS_JSON`.

cffi has no preprocessor, and takes a `#define` only of a plain integer. This does the part of
preprocessing that cbindgen's headers need, and prints the names of the constants that it left out.
"""

from __future__ import annotations

import ast
import json
import operator
import re
import sys
from collections.abc import Callable, Iterator

from cffi import FFI, recompiler  # type: ignore[import-untyped]

CHARACTER = r"[UL]?'(?:[^'\\\n]|\\.[^'\n]*)'"
COMMENT = re.compile(rf'({CHARACTER}|"(?:[^"\\\n]|\\.)*")|/\*(?s:.*?)\*/|//.*')
DIRECTIVE = re.compile(r"\s*#\s*(\w+)\s*(.*?)\s*$")
GUARD = re.compile(r"\A\s*#\s*ifndef\s+(\w+)\s*#\s*define\s+\1[ \t]*$", re.MULTILINE)
CAST = re.compile(r"\(\s*(u?int(?:8|16|32|64)_t|u?intptr_t|size_t|ptrdiff_t|bool)\s*\)")
LIMIT = re.compile(r"\b(U?)INT(8|16|32|64)_(MIN|MAX)\b")

OPERATORS: dict[type, Callable[..., int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: abs(a) // abs(b) * (-1 if a * b < 0 else 1),
    ast.Mod: lambda a, b: abs(a) % abs(b) * (-1 if a < 0 else 1),
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
}


class NotAnInteger(Exception):
    pass


def holds(condition: str, macros: dict[str, bool]) -> bool:
    """An unknown macro is an error, as taking it for undefined could give a wrong layout."""

    def defined(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        return str(int(macros[name])) if name in macros else name

    text = re.sub(r"\b__STDC_VERSION__\s*>=\s*202311L", "0", condition)
    text = re.sub(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))", defined, text)
    if not re.fullmatch(r"(?:[01()!\s]|&&|\|\|)+", text):
        sys.exit(f"cannot tell whether `#if {condition}` holds")
    return bool(eval(text.replace("&&", " and ").replace("||", " or ").replace("!", " not ")))


def active_lines(header: str, macros: dict[str, bool]) -> Iterator[str]:
    """Each line, made blank if a condition excludes it, so that cffi's line numbers hold."""
    text = COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), header)
    macros = {**macros, "__cplusplus": False, **dict.fromkeys(GUARD.findall(text), False)}
    # For each open `#if`: whether this branch counts, and whether a later one still can.
    branches: list[tuple[bool, bool]] = []
    for line in text.split("\n"):
        match = DIRECTIVE.match(line)
        name, rest = match.groups() if match else ("", "")
        is_active = all(counts for counts, _ in branches)
        if name in ("if", "ifdef", "ifndef", "elif", "else"):
            is_open = branches.pop()[1] if name.startswith("el") else is_active
            condition = {"ifdef": f"defined {rest}", "ifndef": f"!defined {rest}", "else": "1"}
            counts = is_open and holds(condition.get(name, rest), macros)
            branches.append((counts, is_open and not counts))
        elif name == "endif":
            branches.pop()
        elif is_active and name != "include" and (name, rest) != ("pragma", "once"):
            if name not in ("", "define"):
                sys.exit(f"cffi cannot follow `{line.strip()}`")
            yield line
            continue
        yield ""


def limit_of(match: re.Match[str]) -> str:
    bits = int(match[2]) - (0 if match[1] else 1)
    return str(2**bits - 1 if match[3] == "MAX" else -(2**bits))


def integer_of(name: str, constants: dict[str, str], ffi: FFI) -> int:
    if name not in constants:
        raise NotAnInteger
    text = re.sub(
        CHARACTER, lambda m: str(ord(ast.literal_eval(m[0].lstrip("UL")))), constants[name]
    )
    text = re.sub(r"\b(0[xX][\da-fA-F]+|\d+)[uUlL]+\b", r"\1", text)
    text = re.sub(r"(?<![\w.])0(\d+)\b", r"0o\1", text)
    others = {key: value for key, value in constants.items() if key != name}

    def value_of(node: ast.expr) -> int:
        if isinstance(node, ast.Constant) and isinstance(node.value, int):
            return node.value
        if isinstance(node, ast.Name):
            return integer_of(node.id, others, ffi)
        if isinstance(node, ast.UnaryOp) and type(node.op) in OPERATORS:
            return OPERATORS[type(node.op)](value_of(node.operand))
        if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
            return OPERATORS[type(node.op)](value_of(node.left), value_of(node.right))
        if isinstance(node, ast.BinOp) and isinstance(node.left, ast.Name):
            return int(ffi.cast(node.left.id, value_of(node.right)))
        raise NotAnInteger

    # Python has no casts, but `**` binds as tightly, and C has no use for it.
    value = value_of(ast.parse(CAST.sub(r"\1 ** ", text), mode="eval").body)
    # The header does not say the type: `~0` is 255 as a `u8`, and -1 as an `i32`.
    if (value < 0 and "~" in text) or not -(2**63) <= value < 2**64:
        raise NotAnInteger
    return value


def main(header: str, output: str, macros: str) -> None:
    with open(header, encoding="utf-8") as file:
        text = LIMIT.sub(limit_of, file.read().replace("\\\n", " "))
    lines = list(active_lines(text, json.loads(macros)))
    defines = {
        index: match.groups()
        for index, line in enumerate(lines)
        if (match := re.match(r"\s*#\s*define\s+(\w+)\s*(.*?)\s*$", line))
    }
    constants = {"true": "1", "false": "0", **{name: value for name, value in defines.values()}}
    ffi = FFI()
    for index, (name, value) in defines.items():
        try:
            lines[index] = f"#define {name} {integer_of(name, constants, ffi)}"
        except (NotAnInteger, SyntaxError, TypeError, ValueError, ArithmeticError):
            lines[index] = ""
            if value:
                print(name)
    ffi.cdef("\n".join(lines))
    recompiler.make_py_source(ffi, "ffi", output)


if __name__ == "__main__":
    main(*sys.argv[1:])
