"""Speed on awkward lengths, with ducc0 and without. Run ``python tests/benchmarks/lengths.py``.

Each figure is the time for 2000 float32 series, over that for as many samples in series of 14,400.
"""

import os
import subprocess
import sys
import warnings

import scipy.signal
import xrft
from speed import CORES, best, make_field

import xr_spectral as xrs

#: Forty years of days, which have the factor 487; and a prime.
LENGTHS = 14_400, 14_610, 14_621
OURS = {
    "Periodogram": lambda x, y: x.tsa.spectrum("periodogram"),
    "Multitaper": lambda x, y: x.tsa.spectrum("multitaper"),
    "`band_power`": lambda x, y: x.tsa.band_power(period=(20, 100)),
    "`band_coherency`": lambda x, y: y[:, 0, 0].tsa.band_coherency(x, period=(20, 100)),
    "Parzen": lambda x, y: x.tsa.spectrum(),
}
PEERS = {
    "xrft.power_spectrum": lambda x, y: xrft.power_spectrum(
        x, dim="time", real_dim="time", detrend="constant"
    ),
    "scipy.signal.periodogram": lambda x, y: scipy.signal.periodogram(x.values, axis=0),
}


def rows(calls, label):
    fields = [(make_field(n, 40, 50), make_field(n, 1, 1, seed=1)) for n in LENGTHS]
    for title, call in calls.items():
        rounds = [[best(lambda c=call, p=pair: c(*p), 2) for pair in fields] for _ in range(3)]
        even, *awkward = (min(t) / n for *t, n in zip(*rounds, LENGTHS, strict=True))
        ratios = " | ".join(f"{each / even:.1f}" for each in awkward)
        print(f"| {title}{label} | {even * LENGTHS[0]:.2f} s | {ratios} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with xrs.set_options(workers=CORES):
        if os.environ.get("WITHOUT_FAST"):
            rows(OURS, "")
            rows(PEERS, "")
        else:
            print("| Call | 14,400 | 14,610 | A prime, 14,621 |\n|---|---|---|---|")
            rows(OURS, ", with `fast`")
            subprocess.run([sys.executable, __file__], env=os.environ | {"WITHOUT_FAST": "1"})
