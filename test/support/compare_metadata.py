"""Compare pairs of core metadata, from JSON on stdin, field by field.

A field that differs is compared again in the form that SPELLINGS gives it. If it then agrees, the
difference is reported under that spelling's name; if not, it is real.
"""

import email.message
import itertools
import json
import os.path
import re
import sys
from collections.abc import Callable
from typing import Any

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression
from packaging.markers import Marker
from packaging.metadata import Metadata, parse_email
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

Raw = dict[str, Any]

# Headers that are compared together, because tools choose between them.
GROUPS = {
    "authors": ("author", "author_email"),
    "maintainers": ("maintainer", "maintainer_email"),
    "license": ("license", "license_expression"),
    "urls": ("project_urls", "home_page", "download_url"),
}

LEGACY_URLS = [("home_page", "Homepage", "Home-page"), ("download_url", "Download", "Download-URL")]

RELEASES = [".".join(map(str, each)) for each in itertools.product((2, 3, 4), range(20), range(25))]
PYTHONS = ["2.7.18", *(f"3.{minor}.{patch}" for minor in range(17) for patch in (0, 1, 30))]
SYSTEMS = [
    ("linux", "Linux", "posix"),
    ("darwin", "Darwin", "posix"),
    ("win32", "Windows", "nt"),
    ("cygwin", "CYGWIN_NT", "posix"),
    ("emscripten", "Emscripten", "posix"),
]
ENVIRONMENTS = [
    {
        "python_full_version": python,
        "python_version": python.rpartition(".")[0],
        "sys_platform": platform,
        "platform_system": system,
        "os_name": os_name,
        "platform_machine": machine,
        "platform_python_implementation": implementation,
        "implementation_name": implementation.lower(),
    }
    for python, (platform, system, os_name), machine, implementation in itertools.product(
        PYTHONS, SYSTEMS, ("x86_64", "arm64"), ("CPython", "PyPy")
    )
]


def truth_table(marker: Marker | None, extra: str) -> tuple[bool, ...]:
    if marker is None:
        return (True,) * len(ENVIRONMENTS)
    return tuple(marker.evaluate({**each, "extra": extra}) for each in ENVIRONMENTS)


def requirements(raw: Raw) -> object:
    """What each extra installs, and where. An extra that names others is replaced by them."""
    parsed = [Requirement(text) for text in raw.get("requires_dist", [])]
    project = canonicalize_name(raw["name"])

    def installed(extra: str, seen: frozenset[str]) -> set[tuple[object, ...]]:
        found: set[tuple[object, ...]] = set()
        for each in parsed:
            tested = str(each.marker).replace("_", "-")
            if "extra ==" in tested and f'extra == "{extra}"' not in tested:
                continue
            name, where = canonicalize_name(each.name), truth_table(each.marker, extra)
            extras = frozenset(map(canonicalize_name, each.extras))
            if name == project and all(where):
                found.update(*(installed(other, seen | extras) for other in extras - seen))
            else:
                found.add((name, extras, each.specifier.to_range(), each.url, where))
        return found

    return {extra: installed(extra, frozenset({extra})) for extra in {"", *extra_names(raw)}}


def extra_names(raw: Raw) -> set[str]:
    return {canonicalize_name(extra) for extra in raw.get("provides_extra", [])}


def people(role: str) -> Callable[[Raw], object]:
    def words(raw: Raw) -> object:
        both = f"{raw.get(role, '')} {raw.get(f'{role}_email', '')}"
        # `Unknown` is pyproject-metadata's name for a person who gives only an address.
        return set(re.findall(r'[^\s,<>"\\]+', both)) - {"Unknown"}

    return words


def pythons(raw: Raw) -> object:
    return list(SpecifierSet(raw.get("requires_python", "")).filter(RELEASES))


def content_type(raw: Raw) -> object:
    if not raw.get("description", "").strip():
        return None
    message = email.message.EmailMessage()
    message["content-type"] = raw.get("description_content_type", "text/x-rst")
    parameters = {"charset": "UTF-8", "variant": "GFM", **message["content-type"].params}
    return message.get_content_type(), parameters


def license_words(raw: Raw) -> object:
    texts = [raw[key] for key in GROUPS["license"] if raw.get(key)]
    try:
        return [canonicalize_license_expression(text) for text in texts]
    except InvalidLicenseExpression:
        return [text.split() for text in texts]


def urls(raw: Raw) -> object:
    """`Home-page` and `Download-URL` count as a `Project-URL` with the label that we give them."""
    labelled = dict(raw.get("project_urls", {}))
    for key, label, header in LEGACY_URLS:
        if raw.get(key):
            is_free = labelled.get(label, raw[key]) == raw[key]
            labelled[label if is_free else header] = raw[key]
    return labelled


def unordered(field: str) -> tuple[str, Callable[[Raw], object]]:
    return "order", lambda raw: set(raw.get(field, [])) - {""}


SPELLINGS: dict[str, tuple[str, Callable[[Raw], object]]] = {
    "metadata_version": ("metadata version", lambda _: None),
    "dynamic": ("Dynamic headers", lambda _: None),
    "name": ("normal form", lambda raw: canonicalize_name(raw["name"])),
    "version": ("normal form", lambda raw: str(Version(raw["version"]))),
    "requires_python": ("the same Pythons", pythons),
    "provides_extra": ("order", extra_names),
    "requires_dist": ("equivalent requirements", requirements),
    "summary": ("spaces at the ends", lambda raw: raw.get("summary", "").strip()),
    "description": (
        "line ends",
        lambda raw: raw.get("description", "").replace("\r\n", "\n").strip("\n\ufeff"),
    ),
    "description_content_type": ("default content type or parameters", content_type),
    "authors": ("Author or Author-email", people("author")),
    "maintainers": ("Author or Author-email", people("maintainer")),
    "license": ("License or License-Expression", license_words),
    "urls": ("Home-page or Project-URL", urls),
    "classifiers": unordered("classifiers"),
    "keywords": unordered("keywords"),
    "license_files": unordered("license_files"),
}


def fields_of(text: str) -> Raw:
    raw, unparsed = parse_email(text)
    fields: Raw = {**raw, **unparsed}
    for group, headers in GROUPS.items():
        fields[f"{group} together"] = [fields.get(header) for header in headers]
    return fields


def excerpts(published: object, ours: object) -> dict[str, str]:
    """Both values from a little before where they part."""
    if isinstance(published, list) and isinstance(ours, list):
        published, ours = (
            [item for item in published if item not in ours],
            [item for item in ours if item not in published],
        )
    start = max(0, len(os.path.commonprefix([repr(published), repr(ours)])) - 40)
    return {"published": repr(published)[start:][:300], "ours": repr(ours)[start:][:300]}


def differences(published_text: str, our_text: str) -> list[dict[str, object]]:
    Metadata.from_email(our_text, validate=True)
    published, ours = fields_of(published_text), fields_of(our_text)
    grouped = {header for headers in GROUPS.values() for header in headers}
    found: list[dict[str, object]] = []
    for key in sorted({*published, *ours} - grouped):
        if published.get(key) == ours.get(key):
            continue
        field = key.removesuffix(" together")
        spelling, form = SPELLINGS.get(field, (None, None))
        if form is not None and form(published) == form(ours):
            found.append({"field": field, "spelling": spelling})
        else:
            found.append({"field": field, **excerpts(published.get(key), ours.get(key))})
    return found


if __name__ == "__main__":
    pairs = json.load(sys.stdin)
    json.dump([differences(pair["published"], pair["ours"]) for pair in pairs], sys.stdout)
