"""``python -m xr_spectral``: the batch runner."""

import sys

from ._batch import main as _main

if __name__ == "__main__":
    sys.exit(_main())
