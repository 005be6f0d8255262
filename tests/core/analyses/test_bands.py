"""The limits of bands, and refined peaks."""

import numpy as np
import pytest
from processes import (
    ar,
    ar_density,
    band_integral,
    covers,
    holds,
    rare,
    share,
    within,
)

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


@pytest.mark.parametrize("period", [(26, 30), (24, 84), (6, 200)])
def test_band_power(period):
    true = band_integral(lambda f: ar_density(0.9, f), 1 / period[1], 1 / period[0])
    found = ar(0.9, (1500, 600), 39).tsa.band_power(period=period)
    within(float(found.variance.mean()) / true, 0.95, 1.06)
    covers(holds(found, "variance", true))


@pytest.mark.parametrize("period", [(24, 84), (6, 200)])
def test_band_coherency(period):
    longer, noise = ar(0.9, (1500, 601), 40), ar(0.9, (1500, 600), 41)
    x, earlier = longer[:, 1:], longer[:, :-1]
    rare(share(x.tsa.band_coherency(noise, period=period).p_value < 0.05))
    found = x.tsa.band_coherency(earlier + noise, period=period)
    band = 1 / period[1], 1 / period[0]
    response = band_integral(lambda f: ar_density(0.9, f) * np.exp(2j * np.pi * f), *band)
    response /= band_integral(lambda f: ar_density(0.9, f), *band)
    covers(holds(found, "squared_coherency", abs(response) ** 2 / 2))
    covers(holds(found, "gain", abs(response)))
    covers(holds(found, "phase", np.angle(response)))
    covers(holds(found, "lag_time", 1))


def test_refined_peak_period():
    period = np.linspace(20, 40, 50)
    x = 0.3 * ar(0, (50, 600), 44) + np.sin(2 * np.pi * np.arange(600) / period[:, None])
    found = x.tsa.spectrum().tsa.peak_period(refine=True)
    assert float(abs(found / period - 1).max()) < 0.01


def test_bands_add_up_to_the_variance():
    x = ar(0.5, (2, 200), 0)
    parts = [x.tsa.band_power(period=band) for band in [(0, 3.3), (3.3, 17), (17, np.inf)]]
    np.testing.assert_allclose(sum(part.variance for part in parts), x.var("time"))
    np.testing.assert_allclose(sum(part.fraction for part in parts), 1)
