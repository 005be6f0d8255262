"""Write utide.json: UTide's fits of the records in tests/tide_records.py.

Run ``python tests/data/peers/make_utide.py``, with the `benchmark` extra.
"""

import json
import sys
from pathlib import Path

import utide

sys.path.insert(0, str(Path(__file__).parents[2]))
import tide_records

OPTIONS = {"lat": 45, "constit": list(tide_records.MAIN), "trend": False, "verbose": False}
NAMES = {"A": "amplitude", "Lsmaj": "semi_major", "Lsmin": "semi_minor", "theta": "inclination"}
NAMES |= {"g": "greenwich_phase"}


def solved(*series):
    found = utide.solve(series[0].time.values, *(x.values for x in series), **OPTIONS)
    order = [list(found.name).index(name) for name in tide_records.MAIN]
    return {
        ours: found[key][order].round(5).tolist() for key, ours in NAMES.items() if key in found
    }


def near_the_equator(year):
    x, names = tide_records.diurnal_year(year), ["O1", "Q1", "J1", "2Q1"]
    found = utide.solve(x.time.values, x.values, **OPTIONS | {"lat": 5, "constit": names})
    order = [list(found.name).index(name) for name in names]
    return [found[key][order].round(3).tolist() for key in ("A", "g")]


if __name__ == "__main__":
    results = {name: solved(*make()) for name, make in tide_records.RECORDS.items()}
    results["at 5 degrees north"] = [near_the_equator(year) for year in range(2000, 2019)]
    lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in results.items()]
    Path(__file__).with_name("utide.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
