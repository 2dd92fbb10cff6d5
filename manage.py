#!/usr/bin/env python
"""The `harweb` command, run from a checkout."""

import sys

from harweb.cli import main

if __name__ == "__main__":
    sys.exit(main())
