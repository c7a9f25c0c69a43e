"""The `dynameta` command."""

import sys

from . import _node


def main() -> None:
    _node.run({"argv": sys.argv[1:]})


if __name__ == "__main__":
    main()
