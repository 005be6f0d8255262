"""The core's public functions: arrays in, arrays out, time on the last axis."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._analyses.in_time.correlations import Covariance, checked_lags
from ._analyses.spectral import pairs, spectra
from ._analyses.spectral.estimates import Spectra, SpectralAnalysis
from ._analyses.spectral.leakage import Leakage
from ._analyses.spectral.spectra import density_scale
from ._base import checks
from ._base.messages import Caller, called_by
from ._base.threads import default_workers
from ._base.tiles import Array, Results
from ._engine.analysis import XX, XY, YY, Analysis, Pair
from ._engine.driver import reported
from ._engine.pipeline import Pipeline
from ._estimators import Method, Sampling, make_plan
from ._preparation.cleaning import Preparation


class Estimate(NamedTuple):
    """A spectral estimate of plain arrays."""

    #: In cycles per unit of time, from zero to Nyquist.
    frequency: Array
    #: The estimate, with frequency on the last axis.
    values: Array
    #: The degrees of freedom, away from zero and Nyquist. NaN if they differ by frequency.
    dof: float
    #: In cycles per unit of time. NaN with `dof`.
    bandwidth: float


class _Inputs:
    def __init__(self, inputs: Sequence[ArrayLike], detrend: str | None) -> None:
        self.arrays = []
        dtypes = []
        for name, values in zip("xy", inputs, strict=False):
            array = np.atleast_1d(np.asanyarray(values))
            dtypes.append(checks.working_dtype(name, array.dtype))
            if isinstance(array, np.ma.MaskedArray):
                array = np.ma.filled(array.astype(dtypes[-1]), np.nan)
            self.arrays.append(np.asarray(array))
        self.n, other = self.arrays[0].shape[-1], self.arrays[-1].shape[-1]
        if other != self.n:
            raise ValueError(
                f"x has {self.n} samples and y has {other}. Put time on the last axis of both, "
                "and trim them to one span."
            )
        self.dtype = np.result_type(*dtypes)
        self.preparation = Preparation.checked(self.n, detrend, "propagate", None)

    def run(self, analysis: Analysis, workers: int | None) -> Array:
        workers = checks.optional_whole("workers", workers) or default_workers()
        job = Pipeline(analysis, self.preparation, self.dtype)
        with called_by(Caller(takes=("method",), refuses=(("ends", "drop"),))):
            results = reported(job(*self.arrays, workers=workers))
        return next(iter(results.values()))

    def estimate(
        self,
        wanted: Sequence[Pair],
        conclusion: Callable[[Spectra], Results],
        method: Method,
        step: float,
        shift: int,
        workers: int | None,
    ) -> Estimate:
        step = checks.positive("step", step)
        detrend, pair = self.preparation.baseline.detrend, len(self.arrays) == 2
        plan = make_plan(method, Sampling(self.n, shift, detrend, pair=pair, step=step))
        if YY in wanted:
            pairs.require_smoothing(plan.dof, f"method={plan.estimator!r}")
        leaks = Leakage(plan, self.n, density_scale("density", step))
        analysis = SpectralAnalysis(leaks, wanted, conclusion)
        values = self.run(analysis, workers)
        dof, bandwidth = (plan.dof, plan.bandwidth / step) if plan.uniform else (np.nan, np.nan)
        return Estimate(plan.frequencies / step, values, dof, bandwidth)

    def covariance(self, lags: Any, taper: float, workers: int | None) -> Array:
        lags, taper = checked_lags("lags", lags, self.n, 0), checks.proportion("taper", taper)
        return self.run(Covariance(self.n, lags, taper, len(self.arrays) == 2), workers)


def spectrum(
    x: ArrayLike,
    method: Method = "parzen",
    *,
    step: float = 1.0,
    detrend: str | None = "mean",
    workers: int | None = None,
) -> Estimate:
    """Estimate the one-sided spectral density, which integrates to the variance.

    Parameters
    ----------
    x : array_like
        Series along the last axis. One with a missing value gives NaN.
    method : estimator or str
        An estimator, or the name of one.
    step : float
        The time between samples.
    detrend : {"mean", "linear", "quadratic", "cubic", None}
        What to remove first.
    workers : int, optional
        Threads to use. By default, every core.

    Returns
    -------
    Estimate
        In the units of `x` squared, per cycle per unit of time.

    Examples
    --------
    >>> from xr_spectral import core
    >>> estimate = core.spectrum(np.sin(np.pi / 2 * np.arange(64)), "periodogram")
    >>> float(estimate.frequency[estimate.values.argmax()])
    0.25
    """
    return _Inputs([x], detrend).estimate([XX], spectra.spectrum, method, step, 0, workers)


def cross_spectrum(
    x: ArrayLike,
    y: ArrayLike,
    method: Method = "parzen",
    *,
    shift: int = 0,
    step: float = 1.0,
    detrend: str | None = "mean",
    workers: int | None = None,
) -> Estimate:
    """Estimate the one-sided cross density X conj(Y), whose angle is positive when x leads.

    Parameters
    ----------
    x, y : array_like
        Series along the last axis. The other axes broadcast.
    method, step, detrend, workers
        As for `spectrum`.
    shift : int
        The samples by which x is expected to lead y. It lowers bias and keeps the phase.

    Returns
    -------
    Estimate
        Complex, in the units of x times y, per cycle per unit of time.
    """
    return _Inputs([x, y], detrend).estimate(
        [XY], spectra.cross_spectrum, method, step, shift, workers
    )


def coherency(
    x: ArrayLike,
    y: ArrayLike,
    method: Method = "parzen",
    *,
    shift: int = 0,
    step: float = 1.0,
    detrend: str | None = "mean",
    workers: int | None = None,
) -> Estimate:
    """Estimate the squared coherency, from 0 to 1.

    Parameters
    ----------
    x, y, method, shift, step, detrend, workers
        As for `cross_spectrum`.

    Returns
    -------
    Estimate
        Without units. NaN where either spectrum is not positive.
    """
    inputs = _Inputs([x, y], detrend)
    function = functools.partial(pairs.coherency, dtype=inputs.dtype)
    return inputs.estimate([XX, YY, XY], function, method, step, shift, workers)


def autocovariance(
    x: ArrayLike,
    lags: int | None = None,
    *,
    taper: float = 0.0,
    detrend: str | None = "mean",
    workers: int | None = None,
) -> Array:
    """Return the sum of x[t] x[t + k] over n, for k from 0 to `lags`.

    Parameters
    ----------
    x, detrend, workers
        As for `spectrum`.
    lags : int, optional
        The largest lag. By default 10 log10(n).
    taper : float
        The proportion under the split cosine bell. The result is not corrected for it.

    Returns
    -------
    numpy.ndarray
        In the units of `x` squared, with lag on the last axis.
    """
    return _Inputs([x], detrend).covariance(lags, taper, workers)


def cross_covariance(
    x: ArrayLike,
    y: ArrayLike,
    lags: int | None = None,
    *,
    taper: float = 0.0,
    detrend: str | None = "mean",
    workers: int | None = None,
) -> Array:
    """Return the sum of x[t] y[t + k] over n, for k from `-lags` to `lags`.

    Parameters
    ----------
    x, y : array_like
        Series along the last axis. The other axes broadcast.
    lags, taper, detrend, workers
        As for `autocovariance`.

    Returns
    -------
    numpy.ndarray
        In the units of x times y. It peaks at a positive lag when x leads.
    """
    return _Inputs([x, y], detrend).covariance(lags, taper, workers)
