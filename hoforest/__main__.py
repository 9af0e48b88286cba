"""Run the command line as `python -m hoforest`."""

import sys

from hoforest.cli import main

if __name__ == "__main__":
    sys.exit(main())
