"""Rewrites the list of classifiers that `dynameta check` knows. Needs `trove-classifiers`."""

import importlib
import json
from importlib.metadata import version
from pathlib import Path

trove = importlib.import_module("trove_classifiers")
content = {
    "source": f"trove-classifiers {version('trove-classifiers')}",
    "current": sorted(trove.classifiers),
    "deprecated": sorted(trove.deprecated_classifiers),
}
target = Path(__file__).parent.parent / "core/pypi/classifiers.json"
target.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
