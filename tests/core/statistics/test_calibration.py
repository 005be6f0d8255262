"""A quick run of the simulation behind the manual's table of coverage and false alarms."""

import pytest
from benchmarks.calibration import METHODS, TARGETS, rates


@pytest.mark.parametrize("coefficient", [0, 0.9])
@pytest.mark.parametrize("name", METHODS)
def test_limits_cover_and_tests_keep_their_level(name, coefficient):
    found = rates(METHODS[name], coefficient, 1500)
    for key, (low, high) in TARGETS.items():
        if name == "Bartlett" and key in ("gain", "phase", "coherency"):
            # This window errs on the safe side for pairs, as the manual says.
            assert found[key] <= high if key == "coherency" else found[key] >= low
        elif (name, coefficient, key) == ("Bartlett", 0.9, "red noise"):
            # Leakage lifts the estimate over the background; the manual gives this figure.
            assert 7 < found[key] < 8.5
        else:
            assert low <= found[key] <= high, key
