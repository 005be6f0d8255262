"""Build the kernel for each instruction set. If that fails, the package runs on numpy alone.

The modules lie outside the package, so that they are found even where a clone hides it.
"""

import platform
from pathlib import Path

from setuptools import Extension, setup

# Neither flag changes a result. They let the compiler put plain loops into vectors.
_FOR_VECTORS = ["-fno-wrapv", "-fno-trapping-math"]
SETS = {"baseline": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    SETS |= {"avx2": ["-mavx2", "-mfma"], "avx512": ["-mavx512f", "-mfma"]}

setup(
    ext_modules=[
        Extension(
            f"_xr_spectral_{name}",
            sorted(path.as_posix() for path in Path("kernel").glob("*.c")),
            depends=sorted(path.as_posix() for path in Path("kernel").glob("*.h")),
            define_macros=[("MODULE", f"_xr_spectral_{name}")],
            extra_compile_args=["-O3", "-g0", "-fvisibility=hidden", *_FOR_VECTORS, *flags],
            py_limited_api=True,
            optional=True,
        )
        for name, flags in SETS.items()
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
