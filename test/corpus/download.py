"""Download and unpack published sdists: `download.py DIRECTORY NAME==VERSION...`.

`pip download` would run each project's backend, so this borrows only pip's finder and session,
which follow the machine's index configuration. test/requirements.txt pins the pip that has them.
"""

import hashlib
import io
import sys
import tarfile
import tempfile
from pathlib import Path

from pip._internal.commands.download import DownloadCommand
from pip._vendor.packaging.version import Version


def unpack(archive: bytes, destination: Path) -> None:
    with tempfile.TemporaryDirectory(dir=destination.parent) as scratch:
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(scratch, filter="data")
        (top,) = Path(scratch).iterdir()
        top.rename(destination)


def main(directory: Path, pins: list[str]) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    command = DownloadCommand("download", "")
    options, _ = command.parse_args(["--no-binary", ":all:"])
    with command.main_context():
        session = command.get_default_session(options)
        finder = command._build_package_finder(options, session, ignore_requires_python=True)
        for pin in pins:
            name, version = pin.split("==")
            destination = directory / f"{name}-{version}"
            if destination.exists():
                continue
            links = [
                candidate.link
                for candidate in finder.find_all_candidates(name)
                if candidate.version == Version(version)
            ]
            if not links:
                sys.exit(f"the index has no sdist of {pin}")
            print(f"downloading {pin}", file=sys.stderr)
            response = session.get(links[0].url_without_fragment)
            response.raise_for_status()
            if links[0].hash_name == "sha256":
                if hashlib.sha256(response.content).hexdigest() != links[0].hash:
                    sys.exit(f"the sdist of {pin} does not match the index's hash")
            unpack(response.content, destination)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
