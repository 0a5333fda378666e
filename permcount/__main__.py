"""``python -m permcount``."""

import sys

from permcount.cli import main

if __name__ == "__main__":
    sys.exit(main())
