"""The size and the power of `trend`, beside Santer's formula; and the limits of `persistence`.

Run ``python tests/benchmarks/calibration_trends.py``.
"""

import warnings

import numpy as np
import scipy.stats
import xarray as xr
from calibration_matrix import ROWS, drawn
from processes import ar, dated, holds, present, share, uneven_red_noise

COUNT = 2000


def santer(x):
    """The p-value of Santer et al. (2000), with an effective size from the residual's lag 1."""
    t = np.arange(n := x.shape[-1]) - (n - 1) / 2
    slope = x.values @ t / (t @ t)
    left = x.values - x.values.mean(-1, keepdims=True) - slope[:, None] * t
    r = np.vecdot(left[:, 1:], left[:, :-1]) / np.vecdot(left, left)
    dof = np.maximum(n * (1 - r) / (1 + r) - 2, 1)
    return 2 * scipy.stats.t.sf(abs(slope) / np.sqrt(np.vecdot(left, left) / dof / (t @ t)), dof)


def cases():
    """Yield the name, the series and the options of each row."""
    for row in ROWS:
        if "left in" not in row and row != "Gaps in blocks":
            yield row, drawn(row, COUNT if ROWS[row][2] < 10_000 else 500)[0], {}
    yield "AR 0.3, 30 years", dated(ar(0.3, (COUNT, 30), 1), "YS"), {}
    red, skip = dated(ar(0.7, (COUNT, 600), 1), "MS"), {"missing": "skip"}
    yield "30% missing at random", red.where(present(0.3, 1, red.shape, 0)), skip
    yield "20% missing in years", red.where(present(0.2, 12, red.shape, 0)), skip
    yield (
        "The middle 60% missing",
        red.where(abs(xr.DataArray(np.arange(600), dims="time") - 300) > 180),
        skip,
    )
    yield "Winters", red, {"season": "DJF"}
    yield "A cycle removed", red + 9 * np.cos(red.time.dt.month * np.pi / 6), {"deseason": True}
    yield "Gamma steps", uneven_red_noise(0.7, (COUNT, 600), 1), {}
    growing = np.cumsum(50 ** np.linspace(0, 1, 600))
    yield "Steps that grow 50 times", uneven_red_noise(0.98, (COUNT, 600), 1, growing), {}


def main():
    warnings.simplefilter("ignore")
    columns = "`trend` | Its power | Sen | Its power | Santer | Its power | Mean missed"
    print(f"| Process | {columns} |\n{'|---' * 8}|")
    for name, x, options in cases():
        plain = x.tsa.trend(**options)
        # A test that knew the noise would find this trend 80% of the time.
        rising = x + 2.8 * plain.slope.std() * plain.elapsed.drop_vars("elapsed")
        some = slice(0 if x.shape[1] > 2000 else 500)
        rates = [share(each.tsa.trend(**options).p_value < 0.05) for each in (x, rising)]
        rates += [
            share(y[some].tsa.trend("sen", **options).p_value < 0.05) if some.stop else np.nan
            for y in (x, rising)
        ]
        is_plain = not options and x.time.dtype.kind == "M"
        rates += [share(santer(each) < 0.05) if is_plain else np.nan for each in (x, rising)]
        memory = x.tsa.persistence(**options, resample=x.time.dtype.kind != "M")
        rates.append(1 - holds(memory, "average", float(memory.average.mean())))
        cells = ("" if np.isnan(each) else f"{100 * each:.0f}" for each in rates)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
