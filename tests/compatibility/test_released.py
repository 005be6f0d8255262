"""A program written against an earlier release keeps working, and gets the same numbers."""

import json

import numpy as np
import pytest
from compatibility.released import (
    CALLS,
    RESULTS,
    SIGNATURES,
    parameters,
    public_callables,
    result_of,
)
from helpers import close

RELEASED = json.loads(SIGNATURES.read_text())
FROZEN = dict(np.load(RESULTS))
LABELS = json.loads(str(FROZEN["labels"]))

# Release 0.1 left the estimator's own leakage out of the background, so it found false peaks.
CORRECTED = {"red_noise_test": ("background", "threshold", "p_value", "lag1")}


@pytest.mark.parametrize("name", RELEASED)
def test_every_released_call_is_still_accepted(name):
    before, now = RELEASED[name], parameters(public_callables()[name])
    positional = [each for each in before if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(each in now for each in before)
    required = [each for each in now if "empty" in each[2] and not each[1].startswith("VAR")]
    assert all(each in before for each in required)


def assert_kept(now, before):
    for key, value in before.items():
        assert now[key] == (pytest.approx(value) if isinstance(value, float) else value), key


@pytest.mark.parametrize("name", CALLS)
def test_every_released_result_is_unchanged(name):
    values, labels = result_of(name)
    assert labels["coords"] == LABELS[name]["coords"]
    assert_kept(labels["attrs"], LABELS[name]["attrs"])
    for key, (dims, attrs) in LABELS[name]["variables"].items():
        expected = FROZEN[f"{name}/{key}"]
        assert labels["variables"][key][0] == dims
        assert values[key].dtype == expected.dtype
        assert_kept(labels["variables"][key][1], attrs)
        if key in CORRECTED.get(name, ()):
            continue
        tolerance = 1e-5 if expected.dtype == "f4" else 1e-9
        close(values[key], expected, tolerance, tolerance / 100)
