"""The files that `windkeep regimes --out` writes."""

from pathlib import Path

import pandas as pd

from service.documents import plain
from service.exports.delimited import frame_csv, table_csv
from service.pipeline.regimes.stored import Regimes
from service.report.page import standalone_html
from service.report.regimes.page import regimes_report
from service.saving import save
from wind.times import time_index


def write_regimes(folder: Path, found: Regimes) -> list[Path]:
    """Write the record of states, the stations' coupling and regions, and the report."""
    stations = found.summary.stations
    record = pd.DataFrame({"state": found.stored.states + 1}, time_index(found.stored.seconds))
    by_state = [f"state_{state + 1}" for state in range(found.options.settings.states)]
    coupling = ((station.station, *plain(station.correlations)) for station in stations)
    regions = ((station.station, station.region) for station in stations if station.region)
    return [
        save(folder / "states.csv", frame_csv(record)),
        save(folder / "coupling.csv", table_csv(["station", *by_state], coupling)),
        save(folder / "regions.csv", table_csv(["station", "region"], regions)),
        save(folder / "report.html", standalone_html(regimes_report(found))),
    ]
