"""`python -m lian_engine` is the `lian` command."""

import sys

from lian_engine.cli import main

if __name__ == "__main__":
    sys.exit(main())
