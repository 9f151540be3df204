"""`python -m freshhub` is the `freshhub` command."""

import sys

from freshhub.cli import main

if __name__ == "__main__":
    sys.exit(main())
