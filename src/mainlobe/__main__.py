"""`python -m mainlobe` is the `mainlobe` command."""

import sys

from mainlobe.cli import main

if __name__ == "__main__":
    sys.exit(main())
