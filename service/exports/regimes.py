"""The files that `windkeep regimes --out` writes."""

from pathlib import Path
from typing import Any

import pandas as pd

from service.exports.delimited import frame_csv, table_csv
from service.report.page import standalone_html
from service.report.regimes.page import report_of
from service.saving import save
from service.store.regimes import StoredMap
from wind.times import time_index


def write_regimes(folder: Path, stored: StoredMap, document: dict[str, Any]) -> list[Path]:
    """Write the record of states, the stations' coupling and regions, and the report."""
    stations = document["stations"]
    record = pd.DataFrame({"state": stored.states + 1}, time_index(stored.seconds))
    by_state = [f"state_{state['state']}" for state in document["states"]]
    coupling = ((station["station"], *station["correlations"]) for station in stations)
    regions = ((station["station"], station["region"]) for station in stations if station["region"])
    return [
        save(folder / "states.csv", frame_csv(record)),
        save(folder / "coupling.csv", table_csv(["station", *by_state], coupling)),
        save(folder / "regions.csv", table_csv(["station", "region"], regions)),
        save(folder / "report.html", standalone_html(report_of(document))),
    ]
