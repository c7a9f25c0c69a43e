"""Runs one hook of a dynamic-metadata plugin: ``python dynameta_bridge.py REQUEST REPLY``.

Both arguments are JSON files; bridge.ts holds the shape of the reply.
"""

from __future__ import annotations

import copy
import importlib
import importlib.machinery
import inspect
import json
import os
import sys
import traceback
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

GROUP = "dynamic_metadata.provider"

Table = dict[str, Any]


class Answer(BaseException):
    """Ends the hook with this reply. A plugin's ``except Exception`` lets it pass."""

    def __init__(self, **reply: object) -> None:
        self.reply = reply


class Project(Mapping[str, Any]):
    """A read-only ``[project]``. Reading a pending field asks dynameta to resolve it first."""

    def __init__(self, known: Table, pending: list[str]) -> None:
        self._known = known
        self._pending = pending

    def __getitem__(self, key: str) -> Any:
        if key in self._pending:
            raise Answer(outcome="needs", field=key)
        return self._known[key]

    def __contains__(self, key: object) -> bool:
        return key in self._known or key in self._pending

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._known, *self._pending]))

    def __len__(self) -> int:
        return len({*self._known, *self._pending})


class LocalFinder:
    """Finds top-level modules in a plugin's directory before anywhere else."""

    def __init__(self, directory: str) -> None:
        self._directory = directory

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        if "." in name:
            return None
        return importlib.machinery.PathFinder.find_spec(name, [self._directory])


def import_object(reference: str) -> Any:
    module_name, _, attribute = reference.partition(":")
    module = importlib.import_module(module_name)
    return getattr(module, attribute) if attribute else module


def import_local(reference: str, directory: str) -> Any:
    finder = LocalFinder(os.path.abspath(directory))
    top = reference.partition(":")[0].partition(".")[0]
    if finder.find_spec(top) is None:
        raise ModuleNotFoundError(f"there is no module {top!r} in {directory!r}")
    # A module that only this bridge has imported must not hide the plugin.
    sys.modules.pop(top, None)
    sys.meta_path.insert(0, finder)
    try:
        return import_object(reference)
    finally:
        sys.meta_path.remove(finder)


def import_registered(name: str) -> Any:
    from importlib import metadata  # Slow to import, and local plugins do without it.

    # One distribution can be found twice, if its directory is on the path twice.
    registered = {
        (entry.name, entry.value): entry
        for distribution in metadata.distributions()
        for entry in distribution.entry_points
        if entry.group == GROUP
    }
    matches = [entry for entry in registered.values() if entry.name == name]
    if not matches:
        raise Answer(outcome="unknown", known=[entry.name for entry in registered.values()])
    if len(matches) > 1:
        targets = " and ".join(sorted(entry.value for entry in matches))
        raise LookupError(f"several packages register this name, as {targets}")
    return matches[0].load()


def load(request: Table) -> Any:
    """The module, class or object that has the hooks."""
    if "path" in request:
        return import_local(request["name"], request["path"])
    if "legacyField" in request:
        return import_object(request["name"])
    return import_registered(request["name"])


def instantiate(found: Any) -> Any:
    return found() if inspect.isclass(found) else found


def requires(request: Table) -> Table:
    try:
        found = load(request)
    except (ImportError, Answer):
        # What it lacks may be installed by the time that its values are needed.
        return {"outcome": "requires", "requires": []}
    hook = getattr(instantiate(found), "get_requires_for_dynamic_metadata", None)
    result = hook(request["settings"]) if hook else []
    items = list(result)
    if isinstance(result, str) or not all(isinstance(item, str) for item in items):
        raise TypeError("get_requires_for_dynamic_metadata must return a list of strings")
    return {"outcome": "requires", "requires": items}


def metadata(request: Table) -> Table:
    found = load(request)
    plugin = instantiate(found)
    settings = copy.deepcopy(request["settings"])
    project = Project(request["project"], request["pending"])
    per_wheel: Mapping[str, object] = {}
    if "legacyField" in request:
        field = request["legacyField"]
        takes_project = len(inspect.signature(plugin.dynamic_metadata).parameters) >= 3
        arguments = (field, settings, project) if takes_project else (field, settings)
        values = {field: plugin.dynamic_metadata(*arguments)}
    else:
        if hasattr(plugin, "build_state"):
            plugin.build_state(request["state"])
        values = as_mapping(plugin.dynamic_metadata(settings, project), "dynamic_metadata")
        if hasattr(plugin, "dynamic_wheel"):
            marks = instantiate(found).dynamic_wheel(request["settings"])
            per_wheel = as_mapping(marks, "dynamic_wheel")
    for field, value in values.items():
        if value is None:
            raise TypeError(f"dynamic_metadata returned None for {field!r}")
    return {
        "outcome": "values",
        "values": [[str(field), value] for field, value in values.items()],
        "perWheel": [str(field) for field, differs in per_wheel.items() if differs],
        "modules": local_modules(request["path"]) if "path" in request else [],
    }


def as_mapping(result: object, hook: str) -> Table:
    if not isinstance(result, Mapping):
        raise TypeError(f"{hook} must return a dict of fields, not {type(result).__name__}")
    return dict(result)


def local_modules(directory: str) -> list[str]:
    """The source files of a local plugin. An environment may lie in its directory too."""
    top = Path(directory).resolve()
    foreign = [Path(path).resolve() for path in (sys.prefix, sys.base_prefix, *sys.path)]
    foreign = [path for path in foreign if top in path.parents]
    files = []
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and file.endswith(".py") and file != __file__:
            parents = Path(file).resolve().parents
            if top in parents and not any(path in parents for path in foreign):
                files.append(file)
    return sorted(files)


def describe(error: BaseException) -> Table:
    frames = [
        {"file": os.path.abspath(frame.filename), "line": frame.lineno or 1, "name": frame.name}
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename != __file__ and not frame.filename.startswith("<")
    ]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        frames.append({"file": error.filename, "line": error.lineno, "name": "<module>"})
    return {
        "outcome": "error",
        "kind": type(error).__name__,
        "message": str(error),
        "frames": frames,
    }


def as_plain(value: object) -> Table:
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a value of type {type(value).__name__} cannot be metadata")


def main(request_file: str, reply_file: str) -> None:
    request = json.loads(Path(request_file).read_text(encoding="utf-8"))
    here = os.path.dirname(os.path.realpath(__file__))
    sys.path[:] = dict.fromkeys([*request["sysPath"], *(path for path in sys.path if path != here)])
    hook = requires if request["hook"] == "requires" else metadata
    try:
        reply = json.dumps(hook(request), default=as_plain, allow_nan=False)
    except Answer as answer:
        reply = json.dumps(answer.reply)
    except (Exception, SystemExit) as error:
        reply = json.dumps(describe(error))
    Path(reply_file).write_text(reply, encoding="utf-8")
    os._exit(0)  # Threads that a plugin left behind are not waited for.


if __name__ == "__main__":
    main(*sys.argv[1:])
