"""Coupling the stored stations to the wind aloft, and grouping them into regions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from regimes.coupling import FEWEST_DAYS, FEWEST_PAIRS, couple
from regimes.regions import FEWEST_STATIONS, Cut, distance_ratio, find_regions
from regimes.states import Assignment
from service.pipeline.quality.checks import check_again
from service.pipeline.regimes.upper_air_wind import UpperAirWind, cell_of, station_versions
from service.pipeline.series.station_data import load_station
from service.store.database.connection import Store
from service.store.references.series import read_corrected
from service.store.stations.description import all_stations
from service.store.stations.results import find_result
from wind.averaging import hourly_wind
from wind.errors import InputError, NotFoundError
from wind.fields import Grid
from wind.sensors import choose_sensors
from wind.wording import counted, listed

Entry = dict[str, Any]


@dataclass(frozen=True, eq=False)
class _StationWind:
    frame: pd.DataFrame
    series: str
    is_stale: bool = False
    by_gusts: bool = False


def check_uncorrected(store: Store, grid: Grid) -> None:
    """Bring the checks up to date at the stations in a grid that will give their observations."""
    uncorrected = {s for s, parts in station_versions(store).items() if not parts["corrected"]}
    with store.read() as connection:
        stations = [station for station in all_stations(connection) if station.id in uncorrected]
    for station in stations:
        if cell_of(grid, station):
            # A station that has lost all its files is left out later, with the reason.
            with suppress(NotFoundError):
                check_again(store, station.id)


def couple_stations(
    store: Store, aloft: UpperAirWind, assignment: Assignment
) -> tuple[list[Entry], dict[str, str]]:
    """Return an entry for each station that has a correlation, and why each other has none."""
    entries, left_out = [], dict(aloft.network.left_out)
    for index, station in enumerate(aloft.network.stations):
        try:
            wind = _station_wind(store, station.id)
        except InputError as error:
            left_out[station.id] = error.cause
            continue
        found = couple(
            wind.frame,
            assignment.seconds,
            assignment.states,
            aloft.speeds(index),
            len(assignment.means),
        )
        if not found.pairs.any():
            left_out[station.id] = "Its wind shares no time with the fields"
        elif np.isnan(found.correlations).all():
            left_out[station.id] = (
                f"No state has {FEWEST_PAIRS} varying values on {FEWEST_DAYS} days or more"
            )
        else:
            about = {"station": station.id, "name": station.name, "series": wind.series}
            place = {"lat": station.lat, "lon": station.lon, "region": None}
            caveats = {"correction_stale": wind.is_stale, "gust_directions": wind.by_gusts}
            entries.append({**about, **caveats, **place, **vars(found)})
    return entries, left_out


def check_enough(count: int, cut: Cut, left_out: dict[str, str]) -> None:
    """Refuse a wish for regions that the stations cannot meet. With none, there is no wish."""
    needed = max(2, cut.count or 0)
    if cut != Cut() and 0 < count < needed:
        reasons = "".join(f". {s}: {why}" for s, why in list(left_out.items())[:3])
        raise InputError(
            f"Too few stations: {count} can be coupled, and {needed} are needed{reasons}",
            "Add stations with positions, or ask for fewer --regions",
            field="regions",
        )


def group_stations(entries: Sequence[Entry], cut: Cut) -> Entry:
    """Give each entry its `region`, and return the regions with how they were cut."""
    if len(entries) < (FEWEST_STATIONS if cut == Cut() else 2):
        return {"regions": [], "clustering": None}
    found = find_regions(np.array([entry["correlations"] for entry in entries]), cut)
    for entry, label in zip(entries, found.labels, strict=True):
        entry["region"] = int(label) + 1
    regions = [
        {
            "region": number,
            "stations": [entry["station"] for entry in entries if entry["region"] == number],
            "typical_station": entries[typical]["station"],
            "correlations": found.profiles[number - 1],
        }
        for number, typical in enumerate(found.typical, start=1)
    ]
    lats, lons = (np.array([entry[key] for entry in entries]) for key in ("lat", "lon"))
    clustering = {
        "cut_by": "count" if cut.count else "height" if cut.height else "silhouette",
        "height": found.height,
        "suggested_regions": found.suggested_count,
        "silhouettes": [{"regions": n, "silhouette": s} for n, s in found.silhouettes.items()],
        "distance_ratio": distance_ratio(found.labels, lats, lons),
        "linkage": found.linkage,
    }
    return {"regions": regions, "clustering": clustering}


def coupling_warnings(
    entries: Sequence[Entry], left_out: dict[str, str], grouped: bool
) -> list[str]:
    """Say what a reader of the regions should know about the stations behind them."""
    groups: dict[str, list[str]] = {}
    for station, reason in left_out.items():
        groups.setdefault(f"Left out ({reason[:1].lower()}{reason[1:]})", []).append(station)
    groups["Placed by fewer than half of the states, the others being thin"] = [
        e["station"] for e in entries if np.isnan(e["correlations"]).mean() > 0.5
    ]
    groups["Coupled by a correction that is out of date"] = [
        entry["station"] for entry in entries if entry["correction_stale"]
    ]
    warnings = [f"{what}: {listed(names, 8)}" for what, names in groups.items() if names]
    if len({entry["series"] for entry in entries}) > 1:
        warnings.append(
            "Some stations are corrected and some are not. A corrected series follows the "
            "reanalysis more closely than measurements do, which can itself split the regions"
        )
    if not grouped:
        warnings.append(
            f"There are no regions: {counted(len(entries), 'station')} could be coupled, and "
            f"{FEWEST_STATIONS} with a position and a wind are needed"
        )
    return warnings


def _station_wind(store: Store, station: str) -> _StationWind:
    try:
        with store.read() as connection:
            result = find_result(connection, station, "correction")
            is_stale = bool(result and result.stale)
            return _StationWind(read_corrected(connection, station), "corrected", is_stale)
    except NotFoundError:
        clean = load_station(store, station).clean
    sensors = choose_sensors(clean)
    # Daily records often give no direction but that of the day's highest gust.
    vane = sensors.vane or next(iter(clean.of_kind("direction", "max")), None)
    wind = hourly_wind(clean, sensors.cup.name, vane.name if vane else None)
    return _StationWind(wind, "clean", by_gusts=vane is not sensors.vane)
