"""Rebuilds an editable install's Rust extensions when they are imported.

dynameta copies this package into the editable wheel, and is not needed afterwards. Every Python of
the environment loads this file as it starts, so it imports only what Python has loaded by then.
"""

from __future__ import annotations

import os
import sys

HERE = os.path.dirname(__file__)

# The first line of each `.inputs` file, and a key of each `.json` file.
FORMAT = 1


def stamp(path: bytes) -> bytes:
    """What changes when the file does."""
    try:
        status = os.stat(path)
    except OSError:
        return b"absent"
    return b"%d/%d" % (status.st_mtime_ns, status.st_size)


def read_stamps(module: str) -> dict[bytes, bytes] | None:
    """By path, the stamps of the files that the last build read, if it left any."""
    try:
        with open(os.path.join(HERE, f"{module}.inputs"), "rb") as file:
            header, *fields = file.read().split(b"\0")
    except OSError:
        return None
    return dict(zip(fields[::2], fields[1::2])) if header == b"%d" % FORMAT else None


def is_fresh(module: str, binary: str) -> bool:
    stamps = read_stamps(module)
    return (
        stamps is not None
        and os.path.exists(binary)
        and all(stamp(path) == recorded for path, recorded in stamps.items())
    )


class Watcher:
    """A finder that finds nothing: it brings the binary up to date for the finders after it."""

    def __init__(self, module: str, binary: str) -> None:
        self.module = module
        # Unless it is absolute, it starts from site-packages.
        self.binary = os.path.join(os.path.dirname(HERE), binary)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name != self.module or is_switched_off() or is_fresh(name, self.binary):
            return
        from . import builder

        builder.rebuild(name, self.binary)


def is_switched_off() -> bool:
    value = os.environ.get("DYNAMETA_EDITABLE_REBUILD", "")
    return value.lower() in ("0", "n", "no", "off", "false", "f")


def watch(module: str, binary: str) -> None:
    # Python can read a .pth file twice.
    if not any(isinstance(each, Watcher) and each.module == module for each in sys.meta_path):
        sys.meta_path.insert(0, Watcher(module, binary))
