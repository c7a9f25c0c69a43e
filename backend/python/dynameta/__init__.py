"""The build backend (PEP 517, PEP 660). Each hook hands its work to dynameta's JavaScript."""

from __future__ import annotations

import os

from . import _interpreter, _node

# Every hook runs in a fresh Python, and importing `typing` would cost each of them.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any, Optional, Union

    Settings = Optional[Mapping[str, Union[str, Sequence[str]]]]

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]


def get_requires_for_build_sdist(config_settings: Settings = None) -> list[str]:
    return _requirements("get_requires_for_build_sdist", config_settings)


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return _requirements("get_requires_for_build_wheel", config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    return _requirements("get_requires_for_build_editable", config_settings)


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: Settings = None
) -> str:
    return _write("prepare_metadata_for_build_wheel", metadata_directory, config_settings)


def prepare_metadata_for_build_editable(
    metadata_directory: str, config_settings: Settings = None
) -> str:
    return _write("prepare_metadata_for_build_editable", metadata_directory, config_settings)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    return _write("build_sdist", sdist_directory, config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _write("build_wheel", wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _write("build_editable", wheel_directory, config_settings, metadata_directory)


def _requirements(hook: str, settings: Settings) -> list[str]:
    try:
        return list(_call(hook, settings, os.curdir))
    except _node.NodeMissing:
        requirement = _node.requirement()
        if requirement is None:
            raise
        return [requirement]


def _write(
    hook: str, directory: str, settings: Settings, metadata_directory: str | None = None
) -> str:
    return str(_call(hook, settings, directory, metadata_directory))


def _call(
    hook: str, settings: Settings, directory: str, metadata_directory: str | None = None
) -> Any:
    call = {
        "hook": hook,
        "settings": dict(settings or {}),
        "outputDirectory": os.path.abspath(directory),
        "interpreter": _interpreter.describe(),
    }
    if metadata_directory is not None:
        call["metadataDirectory"] = os.path.abspath(metadata_directory)
    result = _node.run(call)
    if result is None:
        raise SystemExit(f"error: Node.js ended before `{hook}` had a result")
    return result
