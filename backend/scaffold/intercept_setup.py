"""Runs setup.py as far as `setup()`: `python intercept_setup.py REPORT PARAMETERS`, in the project.

The report is JSON: a setup.py that makes the same call with literals, the keywords that have no
literal, and each Cargo.toml that the script read.
"""

from __future__ import annotations

import enum
import json
import os
import runpy
import sys
import types
from collections.abc import Iterable, Mapping
from typing import Any

Binding = enum.IntEnum("Binding", "PyO3 RustCPython NoBinding Exec")
Strip = enum.IntEnum("Strip", "No Debug All")

ROOT = os.getcwd()
ENVIRONMENT = dict(os.environ)


class RustExtension:
    """Keeps its arguments as attributes, which the script may still change."""

    parameters: list[str] = []

    def __init__(self, *args: object, **keywords: object) -> None:
        self.features: object = []
        self.args: object = []
        vars(self).update(zip(self.parameters, args), **keywords)

    @property
    def name(self) -> object:
        return vars(self)["target"]


class RustBin(RustExtension):
    pass


class Intercepted(BaseException):
    pass


def literal(value: object) -> str:
    if isinstance(value, (Binding, Strip)):
        return f"{type(value).__name__}.{value.name}"
    if isinstance(value, RustExtension):
        return extension_literal(value)
    if value is None or isinstance(value, (bool, int, float)):
        return repr(value)
    if isinstance(value, (str, os.PathLike)):
        text = os.fspath(value)
        is_inside = (text + os.sep).startswith(ROOT + os.sep)
        return ascii(os.path.relpath(text, ROOT).replace(os.sep, "/") if is_inside else text)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        items = [literal(item) for item in value]
        return f"[{', '.join(sorted(items) if isinstance(value, set) else items)}]"
    raise TypeError


def extension_literal(extension: RustExtension) -> str:
    given: dict[str, Any] = vars(extension).copy()
    # Scripts pass a copy of the whole environment, whose secrets must not be written down.
    variables = (given.get("env") or {}).items()
    given["env"] = {name: text for name, text in variables if ENVIRONMENT.get(name) != text}
    arguments = [
        f"{name}={literal(given[name])}"
        for name in extension.parameters
        if given.get(name) not in (None, [], (), {})
    ]
    name = "RustBin" if isinstance(extension, RustBin) else "RustExtension"
    return f"{name}({', '.join(arguments)})"


def stand_in_for_setuptools_rust() -> None:
    try:
        __import__("setuptools_rust.extension")
    except ImportError:
        for name in ("setuptools_rust", "setuptools_rust.extension"):
            sys.modules[name] = types.ModuleType(name)
    for name in ("setuptools_rust", "setuptools_rust.extension"):
        for member in (Binding, Strip, RustExtension, RustBin):
            setattr(sys.modules[name], member.__name__, member)


def run_script() -> dict[str, object]:
    def setup(**keywords: object) -> None:
        raise Intercepted(keywords)

    for name in ("setuptools", "distutils.core"):
        __import__(name)
        vars(sys.modules[name])["setup"] = setup
    stand_in_for_setuptools_rust()
    sys.argv = ["setup.py", "bdist_wheel"]
    sys.path[0] = ROOT
    try:
        runpy.run_path(os.path.join(ROOT, "setup.py"), run_name="__main__")
    except Intercepted as call:
        return dict(call.args[0])
    sys.exit("setup.py ended without calling setup()")


def main(report: str, parameters: str) -> None:
    RustExtension.parameters, RustBin.parameters = json.loads(parameters)
    opened = []
    sys.addaudithook(lambda event, args: opened.append(str(args[0])) if event == "open" else None)
    arguments, dropped = [], []
    for keyword, value in run_script().items():
        try:
            # A version may be an object, which setuptools prints.
            text = literal(str(value) if keyword == "version" and value else value)
            arguments.append(f"    {keyword}={text},\n")
        except TypeError:
            dropped.append(keyword)
    script = (
        "from setuptools import setup\n"
        "from setuptools_rust import Binding, RustBin, RustExtension, Strip\n"
        f"setup(\n{''.join(arguments)})\n"
    )
    manifests = [os.path.join(ROOT, path) for path in opened if path.endswith("Cargo.toml")]
    with open(report, "w", encoding="utf-8") as file:
        json.dump({"script": script, "dropped": dropped, "manifests": manifests}, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
