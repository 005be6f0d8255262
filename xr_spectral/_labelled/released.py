"""What is here only so that programs written for earlier releases keep working."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

#: Options that these methods accept with any value, and do not show, as they have no effect.
IGNORED = dict.fromkeys(["band_power", "band_coherency", "mean_spectrum"], ("gap_limits",))

#: Options that these methods once showed. They are still accepted at their defaults.
ONLY_AT_DEFAULT = {"baseline": ("max_gap",), "harmonics": ("deseason", "max_gap")}

#: The name under which `plot` of a Dataset or a DataTree shows its keywords.
PLOT_KEYWORDS = "options"


def implies_gap_limits(recorded: Mapping[str, Any]) -> bool:
    """Whether a result gets the coordinates that allow for gaps, though they were not asked for.

    Every result would, but those of the first release had none, and programs may count on that.
    Any option that came later is safe.
    """
    later = {"cycle", "pool", "season"} & recorded.keys()
    return bool(later) or recorded.get("prewhiten", "auto") != "auto"
