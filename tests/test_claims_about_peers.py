"""What the manual says of NCL's formulas and of UDUNITS."""

import cf_units
import numpy as np
import pytest
import scipy.stats
from helpers import close, noise, series


def test_esccr_divides_by_the_pairs_less_one():
    x, y, lag = noise(50, ar=0.5), noise(50, seed=1, ar=0.5), np.arange(6)
    a, b = ((each - each.mean()) / each.std(ddof=1) for each in (x, y))
    esccr = [a[: 50 - k] @ b[k:] / (50 - k - 1) for k in lag]
    close(series(x).tsa.ccf(series(y), 5).sel(lag=lag) * 49 / (49 - lag), esccr)


@pytest.mark.parametrize(("memory", "smaller"), [(0.8, True), (-0.8, False)])
def test_the_p_value_of_independent_samples_may_be_smaller_or_larger(memory, smaller):
    x, y = noise(300, ar=0.8), noise(300, seed=1, ar=memory)
    ours = series(x).tsa.regression(series(y)).p_value.item()
    assert (scipy.stats.pearsonr(x, y).pvalue < ours) == smaller


def test_sample_is_no_unit_of_udunits():
    assert series(noise(100)).tsa.spectrum().period.units == "sample"
    with pytest.raises(ValueError, match="sample"):
        cf_units.Unit("sample")
