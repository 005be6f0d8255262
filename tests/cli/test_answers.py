"""The command says what is in series whose content is known."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster
from helpers import close, daily, monthly, noise
from inputs import run
from processes import ar, power_law

import xr_spectral as xrs

DAYS = np.arange(3000)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def said(flags="", **variables):
    xr.Dataset(variables).to_netcdf("in.nc")
    done = run("in.nc", *flags.split(), "-o", "out.nc")
    assert done.returncode == 0, done.stderr
    return done.stdout


def number(pattern, text):
    found = re.search(pattern.replace("#", r"(-?[\d.]+)"), text)
    assert found, text
    return float(found[1])


def wave(period, lag=0):
    return np.cos(2 * np.pi * (DAYS - lag) / period)


def test_the_peak_is_that_of_the_figure_even_if_the_density_is_highest_at_zero():
    broad = ar([2 * 0.95 * np.cos(2 * np.pi / 40), -(0.95**2)], (1, 3000), 0)[0].values
    x = daily(broad + 1.5 * noise(3000, ar=0.998))
    assert x.tsa.spectrum().argmax("frequency") < 2
    assert 32 < number("peaks at a period of # days", said(x=x)) < 48


def test_white_noise_has_no_peak():
    assert "as white noise" in said(x=daily(noise(3000)))
    assert "no band of periods stands above red noise" in said("--red-noise", x=daily(noise(3000)))


def test_a_peak_is_named_although_noise_rises_above_it_at_the_shortest_periods():
    text = said(x=daily(noise(3000) + 0.5 * wave(40)))
    close(number("peaks at a period of # days, and rises again", text), 40, 0.05)


def test_a_peak_above_red_noise():
    text = said("--red-noise", x=daily(noise(3000, ar=0.5) + wave(43)))
    close(
        number(
            r"variance at .* days, greatest at #, stands above red noise \(p < 0.001, allowing",
            text,
        ),
        43,
        0.04,
    )


def test_the_test_of_a_grid_is_counted_and_mapped():
    field = daily(noise(3000, 3, 4, ar=0.5))
    field[:, 0] += wave(20)[:, None]
    said(x=field)
    plain = plt.imread("out.png")
    text = said("--red-noise", x=field)
    assert (
        number("# of 12 have a band", text),
        round(number("median period is # days", text)),
    ) == (4, 20)
    assert not np.array_equal(plt.imread("out.png"), plain)


def test_a_band_has_its_units_limits_and_share():
    text = said("--band 10 30", x=daily(2 * wave(20) + 2 * wave(100), units="m"))
    assert re.search(r"10-30 day variance is 2 m\^2 \(95% limits .* to .*\), which is 50%", text)


@pytest.mark.parametrize(("lag", "verb"), [(3, "leads"), (-3, "lags")])
def test_who_leads_in_a_band(lag, verb):
    x = monthly(noise(600))
    text = said("--var x --with y --band 2 7", x=x, y=x.roll(time=lag) + 0.1 * noise(600, seed=1))
    close(number(f"x {verb} by # months", text), 3, 0.1)


def test_the_overlap_of_two_files_is_said():
    monthly(noise(240), "1990-01").to_dataset(name="y").to_netcdf("other.nc")
    text = said("--with y --with-file other.nc", x=monthly(noise(240, seed=1)))
    assert "only the overlap of 120 samples is used: x has 240, from 1980-01 to 1999-12" in text


@pytest.mark.parametrize(
    ("flags", "pattern", "expected"),
    [
        ("lines", "a line at # days", 23.3),
        ("lines", "has an amplitude of # m", 3),
        ("harmonics --periods 23.3,annual", "23.3 has an amplitude of # m", 3),
        ("harmonics --periods 23.3", "its peak # days after", 5),
        ("wavelet", "greatest at # days", 23.3),
        ("wavelet --band 10 50", "greatest around .*: # m", 4.6),
        ("filter --band 10 50 --method Butterworth(6)", "standard deviation of # m", 2.12),
        ("filter --band 10 50 --stop", "standard deviation of # m", 0.092),
    ],
)
def test_each_analysis_finds_a_wave(flags, pattern, expected):
    x = daily(3 * wave(23.3, 5) + 0.1 * noise(3000), units="m")
    close(number(pattern, said(f"--analysis {flags}", x=x)), expected, 0.05)


@pytest.mark.parametrize(
    "flags",
    [
        "lines",
        "harmonics",
        "wavelet",
        "wavelet --band 1 2",
        "wavelet --with y",
        "slope",
        "filter --band 1 2",
        "rotary --with y",
        "compare --with y",
        "compare --with y --band 1 2",
    ],
)
@pytest.mark.parametrize("shape", [(2,), (2, 3)])
def test_each_analysis_takes_a_grid_with_land(flags, shape):
    x, y = (monthly(noise(120, *shape, seed=seed)) for seed in (0, 1))
    x[:, 0] = np.nan
    assert f"{x[0].size // 2} of {x[0].size} series" in said(
        f"--var x --analysis {flags}", x=x, y=y
    )


def test_a_low_pass_keeps_the_mean_and_the_dates():
    x = monthly(280 + noise(240))
    said("--analysis filter --band 3 inf", x=x)
    xr.testing.assert_allclose(xr.load_dataarray("out.nc"), x.tsa.filter(period=(3, None)))


def test_a_slope():
    text = said("--analysis slope --method welch", x=daily(power_law(2, (1, 3000), 0)[0].values))
    close(number("with a slope of #", text), 2, 0.05)


def test_the_sense_of_turning():
    text = said("--analysis rotary --var u --with v", u=daily(wave(20)), v=daily(wave(20, -5)))
    assert "the clockwise part has 100% of the variance" in text


def test_two_files_are_compared_variable_by_variable():
    daily(noise(2000, seed=1)).to_dataset(name="x").to_netcdf("other.nc")
    flags = "--analysis compare --with-file other.nc"
    assert "no difference is found" in said(flags, x=daily(noise(3000)))
    assert "the spectra differ" in said(flags, x=daily(noise(3000) + wave(20)))
    close(
        number("variance ratio is #", said(f"{flags} --band 2 9", x=daily(2 * noise(3000)))),
        4,
        0.15,
    )


def test_a_kelvin_wave(tropics):
    text = said("--analysis wheeler-kiladis", olr=tropics)
    assert "strongest symmetric wave is at wavenumber 5 eastward and 6 days" in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--analysis filter", "needs --band SHORT LONG"),
        ("--analysis rotary", "needs --with NAME"),
        ("--analysis wavelet --prewhiten", "--prewhiten has no use"),
        ("--analysis lines --red-noise", "Leave it or --analysis lines out"),
        ("--red-noise --band 2 7", "neither"),
        ("--count 2", "--count has no use"),
        ("--cluster 0", "no number of workers"),
    ],
)
def test_flags_that_do_not_go_together(flags, message):
    done = run(*flags.split())
    assert (done.returncode, message in done.stderr) == (1, True)


def test_a_cluster_gives_the_same_result():
    x = daily(noise(400, 3))
    said("--cluster 1", x=x)
    close(xr.load_dataarray("out.nc"), x.tsa.spectrum())
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        said(f"--cluster {cluster.scheduler_address}", x=2 * x)
    close(xr.load_dataarray("out.nc"), 4 * x.tsa.spectrum())


def test_trends_persistence_and_windows(tmp_path):
    time = xr.date_range("1950", periods=600, freq="MS")
    warming = xr.DataArray(np.arange(600) / 120 + noise(600), {"time": time}, attrs={"units": "K"})
    warming.rename("heat").to_netcdf(path := tmp_path / "heat.nc")

    def said(*flags):
        return run(path, "-o", tmp_path, *flags).stdout

    assert re.search(
        r"trend is (1\.0|0\.9)\d+ K decade\^-1 \(95% limits", said("--analysis", "trend")
    )
    assert "every month" in said("--analysis", "trend")
    assert "decorrelation time is" in said("--analysis", "persistence", "--detrend", "linear")
    assert "4 windows of" in said("--analysis", "trend", "--running", "20yr,10yr")
    assert "every 90 days" in said("--resample", "90days", "--time-unit", "day")
    xrs.load_sample().u.to_netcdf(path)
    assert "of the area passes the false-discovery test" in said("--analysis", "trend")


def test_modes_say_whether_they_travel(tmp_path, tropics):
    tropics.to_netcdf(path := tmp_path / "olr.nc")
    said = run(path, "-o", tmp_path, "--analysis", "modes", "--band", 4, 9, "--count", 2).stdout
    assert re.search(
        r"mode 1 has \d\d% of the variance .* at (5.9|6)[\d.]* days; it travels east", said
    )
    assert re.search("mode 2 .* not separated", said)
