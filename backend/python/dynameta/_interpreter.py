"""Describes the running Python, as `Interpreter` in backend/request.ts.

Run as a script, on a Python that need not have dynameta, it prints that as JSON.
"""

from __future__ import annotations

import os
import sys
import sysconfig


def describe() -> dict[str, object]:
    free_threaded = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
    return {
        "executable": sys.executable,
        "baseExecutable": _base_executable(),
        "path": [os.path.abspath(entry) for entry in sys.path],
        "implementation": sys.implementation.name,
        "implementationVersion": ".".join(map(str, sys.implementation.version[:3])),
        "version": sys.version_info[:3],
        "abiFlags": getattr(sys, "abiflags", free_threaded),
        "extensionSuffix": sysconfig.get_config_var("EXT_SUFFIX"),
        "system": sys.platform,
        "machine": _machine(),
        "platform": sysconfig.get_platform(),
        "pointerBits": 64 if sys.maxsize > 2**32 else 32,
    }


def _base_executable() -> str:
    """The same path for every virtual environment that was made from one installation."""
    # Before 3.11, `_base_executable` is the environment's own, unless on Windows or macOS.
    base = os.path.realpath(getattr(sys, "_base_executable", None) or sys.executable)
    if sys.prefix != sys.base_prefix and base.startswith(os.path.realpath(sys.prefix) + os.sep):
        # A copy rather than a link.
        name = "pypy" if sys.implementation.name == "pypy" else "python"
        name += sysconfig.get_config_var("LDVERSION") or sysconfig.get_python_version()
        original = os.path.join(sys.base_prefix, "bin", name)
        if os.path.isfile(original):
            return os.path.realpath(original)
    return base if os.path.isfile(base) else sys.executable


def _machine() -> str:
    if sys.platform == "win32":
        import platform  # Slow to import.

        return platform.machine()
    else:
        return os.uname().machine


if __name__ == "__main__":
    import json

    here = os.path.dirname(os.path.realpath(__file__))
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != here]
    print(json.dumps(describe()))
