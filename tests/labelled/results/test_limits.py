"""The limits of a finished spectrum."""

from helpers import monthly, noise, same

SPECTRUM = monthly(noise(241, 2, ar=0.6)).tsa.spectrum("daniell")


def test_limits_do_not_depend_on_the_frequencies_selected():
    whole = SPECTRUM.tsa.limits(0.9)
    for index in (slice(100, None), -1, [0, 7]):
        same(SPECTRUM[index].tsa.limits(0.9), whole.isel(frequency=index))
