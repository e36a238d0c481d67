"""The `vibmap` command: hands over to the program inside the package."""

import os
import sys

from ._library import home


def main() -> None:
    os.execv(home() / "bin" / "vibmap", ["vibmap", *sys.argv[1:]])


if __name__ == "__main__":
    main()
