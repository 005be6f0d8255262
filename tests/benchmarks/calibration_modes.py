"""The limits of a mode's share, `separated`, and the partial test over a band.

Run ``python tests/benchmarks/calibration_modes.py``.
"""

import warnings

import numpy as np
import xarray as xr
from calibration_matrix import ROWS
from processes import holds, share

import xr_spectral as xrs

PROCESSES = ("White", "AR 0.95", "AR(2) like ENSO", "1/f", "Rain", "Stormy winters", "240 months")
TRIALS, CELLS = 400, 22
BAND = {"period": (24, 84), "time_unit": "sample"}


def field(row, sizes):
    """Two modes with these variances, among twenty that have 2 together."""
    draw, _, n, *_ = ROWS[row]
    values = draw((TRIALS * CELLS, n), 1).values.reshape(TRIALS, CELLS, n)
    scale = np.sqrt(np.r_[sizes, np.full(20, 0.1)])[:, None]
    return xr.DataArray(values * scale, dims=("trial", "cell", "time"))


def of_modes(row, **options):
    unequal, equal = (field(row, s).tsa.modes(2, over="cell", **options) for s in ([6, 2], [4, 4]))
    misses = [
        1 - holds(unequal.sel(mode=m), "variance_fraction", t) for m, t in ((1, 0.6), (2, 0.2))
    ]
    return [*misses, share(equal.separated.sel(mode=1)), share(unequal.separated.sel(mode=1))]


def of_partial_test(row):
    draw, _, n, *_ = ROWS[row]
    enso, a, b = (draw((2000, n), seed) for seed in (1, 2, 3))
    late = np.exp(-6j * np.pi * np.fft.rfftfreq(n))
    delayed = enso.copy(data=np.fft.irfft(np.fft.rfft(enso.values) * late, n))
    for driver, link in ((enso, 0), (delayed, 0), (enso, 0.7)):
        data = xr.Dataset({"enso": enso, "wind": driver + a, "sst": driver + b + link * a})
        band = data.tsa.multiple_coherency(["wind", "enso"], "sst", **BAND)
        yield share(band.partial_p_value.sel(input="wind") < 0.05)


def main():
    warnings.simplefilter("ignore")
    columns = ["First share missed", "Second", "Equal modes separated", "Those of 3 to 1"]
    columns += ["Partial test", "With a delay of 3 steps", "Its power"]
    print(f"| Process | {' | '.join(columns)} |\n{'|---' * 8}|")
    rows = {row: [*of_modes(row, **BAND), *of_partial_test(row)] for row in PROCESSES}
    rows["AR 0.7, standing"] = of_modes("AR 0.7", standing=True, **BAND)
    for method in (xrs.Welch(64), xrs.Multitaper(4)):
        rows[f"AR 0.7, `{type(method).__name__}`"] = of_modes(
            "AR 0.7", method=method, period=(8, 9)
        )
    for name, rates in rows.items():
        print(f"| {name} | {' | '.join(f'{100 * each:.0f}' for each in rates)} |")


if __name__ == "__main__":
    main()
