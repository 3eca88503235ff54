"""A simulated archive of station files, as untidy as the one that Argent (2015) describes.

No sample of that archive is public, so the layouts are invented from section 2.3.1 of the thesis:
an id and a position in a header; separators, column order, precision and time step that change
within a file; skipped dates; and the same station twice under different names.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from wind.arrays import Floats
from wind.stations import Station
from wind.times import DAY_S, HOUR_S, time_index

_START_S = 757_382_400  # 1994-01-01, where the thesis's records begin
_CUT_IN_MS = 1.0
_SEPARATORS = (" ", "\t", ",", ";")
_TIME_FORMS = ("%Y|%m|%d|%H|%M", "%Y-%m-%d|%H:%M", "%Y/%m/%d %H:%M", "%Y%m%d%H%M")
_STEPS_S = (HOUR_S, HOUR_S, HOUR_S, 1800, 600, 3 * HOUR_S)
_MISSING = ("-999", "-99.9", "999")
_NAMES = ("Cape", "Karoo", "Veld", "Berg", "Baai", "Rivier", "Kloof", "Vlei")


@dataclass(frozen=True, eq=False)
class ArchiveFile:
    """A simulated file, and the `speed` and `direction` that it holds, in m/s and UTC.

    `swapped_rows` counts the rows with the direction before the speed. A copy names the file that
    it repeats in `copy_of`.
    """

    name: str
    text: str
    station: Station
    wind: pd.DataFrame
    swapped_rows: int
    copy_of: str | None = None


def simulated_archive(stations: int = 6, days: int = 120, seed: int = 0) -> list[ArchiveFile]:
    """Return a file for each station, and for every fifth a second one under another name."""
    files = []
    for number in range(stations):
        random = np.random.default_rng([seed, number])
        files.append(_file(_station(number, random), days, random))
        if number % 5 == 1:
            files.append(_copy(files[-1]))
    return files


def write_archive(
    folder: Path, stations: int = 6, days: int = 120, seed: int = 0
) -> list[ArchiveFile]:
    """Write a simulated archive into a folder, and return what its files hold."""
    files = simulated_archive(stations, days, seed)
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        (folder / file.name).write_text(file.text, encoding="ascii")
    return files


def _station(number: int, random: Generator) -> Station:
    return Station(
        id=f"0{number:03}{random.integers(1000):03}",
        name=f"Simulated {_NAMES[number % len(_NAMES)]} {number + 1}",
        lat=round(random.uniform(-34.5, -23), 4),
        lon=round(random.uniform(17.5, 32), 4),
        elevation_m=float(random.integers(5, 1800)),
    )


def _header(station: Station) -> str:
    return (
        "SIMULATED hourly wind, not measurements\n"
        f"Station number: {station.id}\nStation name: {station.name}\n"
        f"Latitude: {station.lat}  Longitude: {station.lon}  Altitude: {station.elevation_m:g} m\n"
    )


def _copy(file: ArchiveFile) -> ArchiveFile:
    station = replace(file.station, name=f"{file.station.name} AWS")
    text = _header(station) + file.text.removeprefix(_header(file.station))
    name = file.name.replace(".txt", "_aws.txt")
    return replace(file, name=name, text=text, station=station, copy_of=file.name)


def _file(station: Station, days: int, random: Generator) -> ArchiveFile:
    """Write a record in stretches, each with its own step and layout, and days lost between."""
    edges = np.linspace(0, days, random.integers(3, 6) + 1).astype(int)
    text, winds, swapped_rows = [_header(station)], [], 0
    for first, stop in pairwise(edges):
        lost = random.integers(0, max((stop - first) // 4, 1))
        seconds = _START_S + np.arange(
            (first + lost) * DAY_S, stop * DAY_S, random.choice(_STEPS_S)
        )
        decimals, swapped = int(random.integers(0, 3)), bool(random.random() < 0.3)
        winds.append(_wind(time_index(seconds), decimals, random))
        text.append(_lines(winds[-1], decimals, swapped, random))
        swapped_rows += swapped * len(seconds)
    name = f"{station.name}.txt".lower().replace(" ", "_")
    return ArchiveFile(name, "".join(text), station, pd.concat(winds), swapped_rows)


def _wind(times: pd.DatetimeIndex, decimals: int, random: Generator) -> pd.DataFrame:
    """A calm is 0 and 0, and north is 360, as at the South African Weather Service."""
    u, v = (2.0 + 3.5 * _weather(len(times), random) for _ in range(2))
    speed = np.round(np.hypot(u, v), decimals)
    direction = 360 - np.round(np.degrees(np.arctan2(u, -v)) % 360, -1) % 360
    wind = pd.DataFrame({"speed": speed, "direction": direction}, times)
    wind[speed < _CUT_IN_MS] = 0.0
    wind[random.random(len(times)) < 0.01] = np.nan
    return wind


def _weather(count: int, random: Generator) -> Floats:
    memory = 0.85 ** np.arange(30)
    return np.convolve(random.normal(size=count + 29), memory / np.linalg.norm(memory), "valid")


def _lines(wind: pd.DataFrame, decimals: int, swapped: bool, random: Generator) -> str:
    separator, missing = str(random.choice(_SEPARATORS)), str(random.choice(_MISSING))
    times = wind.index.strftime(str(random.choice(_TIME_FORMS)).replace("|", separator))
    width = 6 if separator == " " else 0
    columns = [
        [missing.rjust(width) if np.isnan(x) else f"{x:{width}.{places}f}" for x in wind[name]]
        for name, places in (("speed", decimals), ("direction", 0))
    ]
    rows = zip(times, *(columns[::-1] if swapped else columns), strict=True)
    return "".join(separator.join(row) + "\n" for row in rows)
