"""The demo's simulated network, written as the files that its owners would have."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from service.demo.fields import PlantedWeather, write_fields
from service.demo.reanalysis import write_reanalysis
from service.demo.sites import mast_records, site_wind
from service.exports.delimited import table_csv
from wind.directions import wrap
from wind.fields import Grid
from wind.stations import Station
from wind.times import epoch_seconds
from wind.units import KMH_MS, KNOT_MS, MPH_MS

MAST = "cape-mast"
STATIONS = (
    Station(MAST, "Cape mast (simulated)", -34.3, 19.6, 230, type="mast"),
    Station("west-bay", "West bay (simulated)", -32.9, 18.2, 20, type="automatic", exposure=25),
    Station("vineyard", "Vineyard (simulated)", -33.6, 19.1, 180, type="automatic", exposure=6),
    Station("south-point", "South point (simulated)", -34.5, 20.2, 35, type="automatic"),
    Station("airfield", "Airfield (simulated)", -33.8, 25.4, 60, type="automatic", exposure=40),
    Station("harbour", "Harbour (simulated)", -33.1, 27.6, 10, type="automatic", exposure=15),
    Station("plateau", "Plateau (simulated)", -30.6, 23.9, 1290, type="automatic", exposure=30),
    Station("salt-pan", "Salt pan (simulated)", -29.8, 22.6, 950, type="automatic", exposure=50),
)

_REFERENCE_FROM, _MEASURED_FROM, _MAST_FROM, _END = "2014", "2021", "2023", "2024"
_SEED = 7


@dataclass(frozen=True)
class Fault:
    """A fault that is planted in some columns, and the check that should find it."""

    station: str
    what: str
    check: str
    start: str
    end: str
    columns: list[str]
    damage: Callable[[pd.DataFrame], object]


@dataclass(frozen=True)
class NetworkFiles:
    """Where the simulated files are."""

    station_list: Path
    measurements: Path
    wind: Path
    heights: Path


_SPEED, _VANE = ["speed"], ["direction"]
_SOUTH_CUP = ["Spd80mS", "Spd80mSStd", "Spd80mSMax"]
FAULTS = (
    Fault(MAST, "a dead cup", "calm", "2023-10-20", _END, _SOUTH_CUP, lambda _: 0.0),
    Fault(
        "west-bay", "mph logged as m/s", "level", "2022-03", "2022-08", _SPEED, lambda v: v / MPH_MS
    ),
    Fault("vineyard", "a stuck cup", "flat", "2021-06-10", "2021-06-19", _SPEED, lambda _: 3.4),
    Fault(
        "south-point",
        "a spike",
        "step",
        "2022-01-15 03:00",
        "2022-01-15 04:00",
        _SPEED,
        lambda _: 41.0,
    ),
    Fault(
        "harbour", "a vane turned 60°", "vane", "2023-02", "2023-07", _VANE, lambda v: wrap(v + 60)
    ),
    Fault(
        "plateau",
        "a clock 6 hours fast",
        "clock",
        "2022-05",
        "2022-09",
        _SPEED + _VANE,
        lambda v: np.roll(v, 6, axis=0),
    ),
)


def write_network(folder: Path) -> NetworkFiles:
    """Write ten years of reanalysis and three of measurements, with `FAULTS` planted."""
    files = NetworkFiles(*(folder / n for n in ("stations.csv", "measurements", "wind", "heights")))
    hours = pd.date_range(_REFERENCE_FROM, _END, freq="h", inclusive="left", tz="UTC")
    grid = Grid(np.arange(-38.0, -25, 1.5), np.arange(14.0, 33, 1.5))
    seconds = epoch_seconds(hours)
    heights = PlantedWeather(grid, seconds, weather_m=30, seed=_SEED).field
    synoptic = replace(heights, seconds=seconds[::6], read=lambda at: heights.read(6 * at))
    write_fields(synoptic, files.heights)
    cells = write_reanalysis(heights, files.wind, STATIONS, _moment(_MEASURED_FROM))
    files.measurements.mkdir(exist_ok=True)
    for number, station in enumerate(STATIONS):
        random = np.random.default_rng([_SEED, number])
        records = site_wind(cells[station.id], random)
        if station.id == MAST:
            records = mast_records(records[_moment(_MAST_FROM) :], random)
        _WRITERS.get(station.id, _write_plain)(
            _with_faults(station.id, records), files.measurements / station.id
        )
    headings = "id", "name", "lat", "lon", "elevation_m", "type", "exposure"
    rows = ([getattr(station, field) for field in headings] for station in STATIONS)
    files.station_list.write_text(table_csv(headings, rows), "utf-8")
    return files


def _moment(text: str) -> pd.Timestamp:
    return pd.Timestamp(text, tz="UTC")


def _with_faults(station: str, records: pd.DataFrame) -> pd.DataFrame:
    for fault in FAULTS:
        if fault.station == station:
            rows = (records.index >= _moment(fault.start)) & (records.index < _moment(fault.end))
            records.loc[rows, fault.columns] = fault.damage(records.loc[rows, fault.columns])
    return records


def _write_plain(records: pd.DataFrame, stem: Path) -> None:
    table = records.round({"speed": 1, "direction": 0})
    table = table.set_axis(["speed_10m (m/s)", "direction_10m (deg)"], axis=1)
    table.to_csv(stem.with_suffix(".csv"), date_format="%Y-%m-%dT%H:%MZ")


def _write_knots(records: pd.DataFrame, stem: Path) -> None:
    knots = (records["speed"] / KNOT_MS).round()
    tens = (records["direction"].round(-1) - 10) % 360 + 10
    table = {"Wind speed 10m (knots)": knots, "Wind direction 10m (deg)": tens.where(knots > 0, 0)}
    pd.DataFrame(table, dtype=int).to_csv(stem.with_suffix(".txt"), sep="\t")


def _write_german(records: pd.DataFrame, stem: Path) -> None:
    table = {
        "Windgeschwindigkeit 10m [km/h]": (records["speed"] / KMH_MS).round(1),
        "Windrichtung 10m [°]": records["direction"].round(),
    }
    style = {"sep": ";", "decimal": ",", "encoding": "cp1252", "date_format": "%d.%m.%Y %H:%M"}
    pd.DataFrame(table).to_csv(stem.with_suffix(".csv"), index_label="Zeit (UTC)", **style)


def _write_toa5(records: pd.DataFrame, stem: Path) -> None:
    units = {"Spd": "m/s", "Dir": "Deg", "T2m": "Deg C", "P2m": "hPa"}
    header = (
        ["TOA5", stem.name, "CR1000", "1", "simulated", "CPU:mast.CR1", "1", "TenMinutes"],
        ["TIMESTAMP", *records],
        ["TS", *(units[name[:3]] for name in records)],
        ["", *(name[-3:] if name.endswith(("Std", "Max")) else "Avg" for name in records)],
    )
    # A Campbell logger stamps a record when it stores it, at the end of its ten minutes.
    ends = records.index.tz_localize(None) + pd.Timedelta(minutes=10)
    with stem.with_suffix(".dat").open("w", newline="") as file:
        file.writelines(",".join(f'"{word}"' for word in line) + "\n" for line in header)
        records.round(2).set_axis(ends).to_csv(file, header=False)


_WRITERS = {MAST: _write_toa5, "airfield": _write_knots, "salt-pan": _write_german}
