"""Correcting a station's reference, and storing the series with its proof."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from correction.correct import correct
from correction.hours import hourly_reference
from correction.long_term import SEED
from correction.pairing import station_hours
from correction.settings import DATE_FIELDS, Classes, Settings
from service.documents import plain
from service.pipeline.correction.training_period import clean_with_blind_training
from service.pipeline.quality.checks import check_again
from service.pipeline.series.station_data import CLEAN_PARTS, StationData, load_station
from service.store.database.connection import Store
from service.store.references.series import (
    list_references,
    read_corrected,
    read_reference,
    replace_corrected,
)
from service.store.stations.results import Result, find_result, save_result
from wind.errors import NotFoundError
from wind.references import Reference
from wind.sensors import WindSensors
from wind.times import time_index

DEFAULT_SETTINGS = Settings()


@dataclass(frozen=True)
class Corrected:
    """A station's correction. `summary` is a `correction.diagnostics.Proof` in JSON's types.

    `changed` is false when the stored series was up to date, and so was left alone.
    """

    station: str
    settings: dict[str, Any]
    summary: dict[str, Any]
    changed: bool

    @property
    def document(self) -> dict[str, Any]:
        """What `windkeep correct --json` says of it."""
        made = {"settings": self.settings, "changed": self.changed}
        return {"station": self.station, **self.summary, **made}


def correct_station(
    store: Store, station: str, settings: Settings = DEFAULT_SETTINGS, force: bool = False
) -> Corrected:
    """Fit and store a station's long-term series, first running the checks if they are due."""
    check_again(store, station)
    with store.read() as connection:
        last = find_result(connection, station, "correction")
    if last and last.is_current(settings) and not force:
        return Corrected(station, last.settings, last.summary, changed=False)
    data = load_station(store, station)
    data.require_values()
    references = _references(store, station, settings.reference_name)
    until = settings.train_until
    clean = clean_with_blind_training(store, data, pd.Timestamp(until)) if until else data.clean
    result = correct(clean, references, settings, data.station.standard_offset)
    with store.write() as connection:
        replace_corrected(connection, station, _rounded(result.series))
        save_result(
            connection,
            station,
            "correction",
            inputs=data.inputs(*CLEAN_PARTS, "references"),
            settings=settings,
            summary=result.proof,
            seed=SEED,
        )
    return Corrected(station, plain(settings), plain(result.proof), changed=True)


def correct_again(store: Store, station: str) -> Corrected:
    """Bring a station's series up to date with the settings that it was last made with."""
    with store.read() as connection:
        last = find_result(connection, station, "correction")
    return correct_station(store, station, _settings_of(last) if last else DEFAULT_SETTINGS)


def hourly_winds(store: Store, data: StationData, result: Result) -> pd.DataFrame:
    """Return a stored correction's three winds side by side, on the corrected series' hours.

    The columns are `observed`, `reference` and `corrected`, each over `speed` and `direction`.
    """
    summary, station = result.summary, data.station.id
    vane = summary["direction_channel"]
    sensors = WindSensors(data.raw.channel(summary["channel"]), vane and data.raw.channel(vane))
    with store.read() as connection:
        corrected = read_corrected(connection, station)
        hours = hourly_reference(read_reference(connection, station, summary["reference"]))
    reference = pd.DataFrame(
        {"speed": hours.wind.speed, "direction": hours.wind.direction},
        time_index(hours.seconds(np.arange(len(hours)))),
    )
    winds = {
        "observed": station_hours(data.clean, sensors, result.settings["coverage"]),
        "reference": reference,
        "corrected": corrected,
    }
    return pd.concat({name: w.reindex(corrected.index) for name, w in winds.items()}, axis=1)


def _rounded(series: pd.DataFrame) -> pd.DataFrame:
    """Keep mm/s and hundredths of a degree, which is more than any fit knows."""
    speed = series["speed"].round(3)
    direction = series["direction"].round(2).replace(360.0, 0.0).where(speed > 0)
    return pd.DataFrame({"speed": speed, "direction": direction})


def _references(store: Store, station: str, name: str | None) -> list[Reference]:
    with store.read() as connection:
        names = [name] if name else [each.name for each in list_references(connection, station)]
        if not names:
            remedy = "Add one with `windkeep reference add`"
            raise NotFoundError(f"Station {station!r} has no reference", remedy, field="reference")
        return [read_reference(connection, station, each) for each in names]


def _settings_of(result: Result) -> Settings:
    stored = dict(result.settings)
    stored["classes"] = Classes(**stored["classes"])
    stored.update({name: pd.Timestamp(stored[name]) for name in DATE_FIELDS if stored[name]})
    return Settings(**stored)
