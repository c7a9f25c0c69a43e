"""Runs the cargo command that the install ran, and notes what that build read."""

from __future__ import annotations

import importlib
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TypedDict

from . import FORMAT, HERE, is_fresh, read_stamps, stamp

PROGRESS = re.compile(r"(\x1b\[[\d;]*m)* +(Compiling|Blocking|Updating|Download\w+|Finished)\b")


class Generated(TypedDict):
    """A file of a build script's OUT_DIR, and where the install put it."""

    crate: str
    source: str
    destination: str


class Recipe(TypedDict):
    """`MODULE.json`, as backend/wheel/editable/rebuild.ts writes it."""

    format: int
    command: list[str]
    directory: str
    environment: dict[str, str | None]
    # What the command needs, and `cargo clean` removes.
    files: dict[str, str]
    artifact: str
    targetDirectory: str
    # Inputs that cargo's dep-info leaves out.
    watched: list[str]
    generated: list[Generated]


def rebuild(module: str, binary: str) -> None:
    recipe = read_recipe(module)
    with lock(module):
        # Another process may have done it while this one waited.
        if not is_fresh(module, binary):
            report(f"dynameta: rebuilding {module}\n")
            try:
                build(module, binary, recipe)
            except OSError as error:
                raise failure(module, str(error)) from None
    importlib.invalidate_caches()


def build(module: str, binary: str, recipe: Recipe) -> None:
    date_restored_files(module, binary)
    for path, text in recipe["files"].items():
        if not os.path.exists(path):
            write(path, text.encode(), 0o755)
    started = time.time_ns()
    manifests = []
    out_dirs = {}
    for message in run_cargo(module, recipe):
        package = message.get("package_id", "")
        if "path+file:" in package and "manifest_path" in message:
            manifests.append(message["manifest_path"])
        if "out_dir" in message:
            out_dirs[package_name(package)] = message["out_dir"]
    for each in recipe["generated"]:
        source = os.path.join(out_dirs.get(each["crate"], ""), each["source"])
        copy(source, os.path.join(os.path.dirname(HERE), each["destination"]))
    copy(recipe["artifact"], binary)
    # In a read-only environment, cargo has to judge each import.
    with suppress(OSError):
        record(module, started, [binary], manifests)


def read_recipe(module: str) -> Recipe:
    with open(os.path.join(HERE, f"{module}.json"), "rb") as file:
        recipe: Recipe = json.load(file)
    return recipe


@contextmanager
def lock(module: str) -> Iterator[None]:
    """The system lets go of it however the process ends."""
    with open(os.path.join(HERE, f"{module}.json"), "rb") as file:
        if sys.platform == "win32":
            import msvcrt

            # Past the end, since no other process can read what is locked.
            file.seek(2**30)
            while True:
                with suppress(OSError):
                    msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                    break
                time.sleep(0.1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def date_restored_files(module: str, binary: str) -> None:
    """Cargo misses a change that comes with an old date, as from `cp -p` or an archive."""
    with suppress(OSError):
        built = os.stat(os.path.join(HERE, f"{module}.inputs")).st_mtime_ns
        for path, recorded in (read_stamps(module) or {}).items():
            is_changed = stamp(path) not in (recorded, b"absent") and path != os.fsencode(binary)
            if is_changed and os.stat(path).st_mtime_ns <= built:
                os.utime(path)


def run_cargo(module: str, recipe: Recipe) -> list[dict[str, str]]:
    program, *arguments = recipe["command"]
    merged = {**os.environ, **recipe["environment"], "DYNAMETA_EDITABLE_REBUILD": "0"}
    process = subprocess.Popen(
        [program if os.path.exists(program) else os.path.basename(program), *arguments],
        cwd=recipe["directory"],
        env={name: value for name, value in merged.items() if value is not None},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    messages = []
    diagnostics = ""
    with process:
        for line in process.stdout or ():
            if line.startswith('{"reason":'):
                messages.append(json.loads(line))
            elif PROGRESS.match(line):
                report(line)
            else:
                diagnostics += line
    if process.returncode != 0:
        raise failure(module, diagnostics.strip())
    report(diagnostics)
    return messages


def package_name(package_id: str) -> str:
    """From `name version (source)`, `source#name@version` or `source/name#version`."""
    match = re.search(r"^([\w-]+) |#([\w-]+)@|/([\w-]+)(?:\?.*)?#[^@]*$", package_id)
    return "".join(match.groups("")) if match else ""


def failure(module: str, cause: str) -> ImportError:
    advice = "To import the last build instead, set DYNAMETA_EDITABLE_REBUILD=0."
    return ImportError(f"{module} could not be rebuilt:\n\n{cause}\n\n{advice}", name=module)


def report(text: str) -> None:
    if sys.stderr is not None:
        print(text, end="", file=sys.stderr, flush=True)


def copy(source: str, destination: str) -> None:
    with open(source, "rb") as file:
        write(destination, file.read(), os.stat(source).st_mode & 0o777)


def write(path: str, data: bytes, mode: int) -> None:
    """By rename, so that a process that has loaded the old file keeps it."""
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    temporary, aside = (os.path.join(folder, f".dynameta-{os.getpid()}-{n}.tmp") for n in "ab")
    try:
        with open(temporary, "wb") as file:
            file.write(data)
        os.chmod(temporary, mode)
        if sys.platform == "win32" and os.path.exists(path):
            # Windows can rename a loaded library, but not replace it.
            os.replace(path, aside)
        os.replace(temporary, path)
    finally:
        for leftover in (temporary, aside):
            with suppress(OSError):
                os.remove(leftover)


def record(module: str, started: int, outputs: list[str], manifests: list[str]) -> None:
    """Notes the files of a build that began at `started`. The install calls this too."""
    recipe = read_recipe(module)
    fields = [b"%d" % FORMAT]
    for path in outputs:
        fields += [os.fsencode(path), stamp(os.fsencode(path))]
    for path in sorted({*compiled_files(recipe), *manifests, *recipe["watched"]}):
        # Cargo may not have seen an edit that was made while it ran. The lock file is its own.
        is_unseen = was_changed_since(path, started) and not path.endswith("Cargo.lock")
        fields += [os.fsencode(path), b"unseen" if is_unseen else stamp(os.fsencode(path))]
    write(os.path.join(HERE, f"{module}.inputs"), b"\0".join(fields), 0o644)


def was_changed_since(path: str, started: int) -> bool:
    return os.path.exists(path) and started <= os.stat(path).st_mtime_ns <= time.time_ns()


def compiled_files(recipe: Recipe) -> Iterator[str]:
    """Cargo's dep-info: what the crate, its path dependencies and their build scripts read."""
    with open(f"{os.path.splitext(recipe['artifact'])[0]}.d", "rb") as file:
        _, _, listed = os.fsdecode(file.readline()).partition(": ")
    for word in re.findall(r"(?:\\ |[^ \r\n])+", listed):
        path = os.path.join(recipe["directory"], word.replace("\\ ", " "))
        if not path.startswith(recipe["targetDirectory"] + os.sep):
            yield from expand(path, recipe["targetDirectory"])


def expand(path: str, target_directory: str) -> Iterator[str]:
    """A build script may ask to watch a whole folder."""
    yield path
    for folder, folders, files in os.walk(path):
        folders[:] = [name for name in folders if os.path.join(folder, name) != target_directory]
        yield from (os.path.join(folder, name) for name in folders + files)
