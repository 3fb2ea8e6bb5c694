"""Runs the command line as `python -m plint`."""

import sys

from plint.cli.launcher import main

if __name__ == "__main__":
    sys.exit(main())
