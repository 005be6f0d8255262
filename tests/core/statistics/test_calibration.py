"""A quick run of the simulation behind the manual's table of coverage and false alarms."""

import pytest
from benchmarks.calibration import METHODS, rates


@pytest.mark.parametrize("process", ["white", "AR 0.9"])
@pytest.mark.parametrize("name", METHODS)
def test_limits_cover_and_tests_keep_their_level(name, process):
    found = rates(METHODS[name], process, "none", 1500)
    cautious = name == "Bartlett"  # for pairs, as the manual says
    assert 93 <= found["spectrum"] <= 97
    assert 3 <= found["red noise"] <= 6.5
    for key in ("gain", "phase"):
        assert 93 <= found[key] <= (100 if cautious else 97)
    assert (0 if cautious else 3) <= found["coherency"] <= 6.5
