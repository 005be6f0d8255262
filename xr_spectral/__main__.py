"""``python -m xr_spectral``: the command."""

import sys

from ._cli import main as _main

if __name__ == "__main__":
    sys.exit(_main())
