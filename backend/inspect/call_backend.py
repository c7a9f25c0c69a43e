"""Gets a wheel's metadata from a PEP 517 backend, in an isolated environment.

With the path of a request, it leaves METADATA and entry_points.txt beside that file. It calls
itself with a hook's name too, because each hook must run in a fresh process of that environment.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

WANTED = ("METADATA", "entry_points.txt")


def main(request_file: Path) -> None:
    request = json.loads(request_file.read_text(encoding="utf-8"))
    with environment(request.get("uv")) as (python, install):
        scripts = os.path.dirname(python)
        os.environ["PATH"] = os.pathsep.join([scripts, os.environ.get("PATH", os.defpath)])
        os.environ["VIRTUAL_ENV"] = os.path.dirname(scripts)
        # Requirements may be paths from the project.
        os.chdir(request["source"])
        install(request["requires"])
        run([python, __file__, str(request_file), "requires"])
        install(json.loads(request_file.with_name("requires.json").read_text(encoding="utf-8")))
        run([python, __file__, str(request_file), "metadata"])


@contextlib.contextmanager
def environment(uv: str | None) -> Iterator[tuple[str, Callable[[list[str]], None]]]:
    """An environment's Python, and how to install into it. With uv, we are running in it."""
    if uv is None:
        with importlib.import_module("build.env").DefaultIsolatedEnv() as isolated:
            yield isolated.python_executable, isolated.install
        return

    def install(requirements: list[str]) -> None:
        if requirements:
            options = ["--quiet", "--no-sources", "--python", sys.executable]
            # From above the copy, uv reads the user's settings but not the project's.
            place = ["--project", os.path.dirname(sys.prefix)]
            run([uv, "pip", "install", *place, *options, "--", *requirements])

    yield sys.executable, install


def run(command: list[str]) -> None:
    """All output goes to stderr, in order, so that its end tells why a step failed."""
    status = subprocess.call(command, stdout=sys.stderr)
    if status != 0:
        sys.exit(1)


def call_hook(request_file: Path, step: str) -> None:
    request = json.loads(request_file.read_text(encoding="utf-8"))
    sys.path[:1] = [os.path.abspath(path) for path in request["backendPath"]]
    module, _, attributes = request["backend"].partition(":")
    names = attributes.split(".") if attributes else []
    backend = functools.reduce(getattr, names, importlib.import_module(module))
    settings = request["settings"] or None
    top = request_file.parent
    if step == "requires":
        get_requires = getattr(backend, "get_requires_for_build_wheel", None)
        requirements = list(get_requires(settings)) if get_requires else []
        (top / "requires.json").write_text(json.dumps(requirements), encoding="utf-8")
        return
    output = top / "output"
    output.mkdir()
    prepare = getattr(backend, "prepare_metadata_for_build_wheel", None)
    if prepare is not None:
        for path in (output / prepare(str(output), settings)).iterdir():
            if path.name in WANTED:
                (top / path.name).write_bytes(path.read_bytes())
        return
    build_wheel = getattr(backend, "build_wheel")  # noqa: B009
    with zipfile.ZipFile(output / build_wheel(str(output), settings)) as wheel:
        for member in wheel.namelist():
            folder, _, name = member.partition("/")
            if folder.endswith(".dist-info") and name in WANTED:
                (top / name).write_bytes(wheel.read(member))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        call_hook(Path(sys.argv[1]), sys.argv.pop())
    else:
        main(Path(sys.argv[1]))
