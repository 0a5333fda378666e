"""``python -m permcount``."""

import sys

from permcount.cli.command import main

if __name__ == "__main__":
    sys.exit(main())
