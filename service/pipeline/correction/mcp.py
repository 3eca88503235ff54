"""MCP: correcting a station's reference, and storing the series with its diagnostics."""

import pandas as pd

from correction.correct import correct
from correction.hours import hourly_reference
from correction.long_term import SEED
from correction.settings import Settings
from service.pipeline.correction.stored import Corrected, observed_hours, stored_correction
from service.pipeline.correction.training_period import clean_with_blind_training
from service.pipeline.quality.checks import check_again
from service.pipeline.references.stored import stored_references
from service.pipeline.series.station_data import CLEAN_PARTS, StationData, load_station
from service.pipeline.stations.results import stored_result
from service.store.database.connection import Store
from service.store.references.series import (
    read_corrected,
    read_reference,
    replace_corrected,
)
from service.store.stations.results import save_result
from wind.errors import NotFoundError
from wind.references import Reference

DEFAULT_SETTINGS = Settings()


def correct_station(
    store: Store, station: str, settings: Settings = DEFAULT_SETTINGS, force: bool = False
) -> Corrected:
    """Fit and store a station's long-term series, first running the checks if they are due."""
    check_again(store, station)
    last = stored_result(store, station, "correction")
    if last and last.is_current(settings) and not force:
        return Corrected.of(last)
    data = load_station(store, station)
    data.require_values()
    references = _references(store, station, settings.reference_name)
    until = settings.train_until
    clean = clean_with_blind_training(store, data, pd.Timestamp(until)) if until else data.clean
    result = correct(clean, references, settings, data.station.standard_offset)
    with store.write() as connection:
        replace_corrected(connection, station, _rounded(result.series.frame))
        save_result(
            connection,
            station,
            "correction",
            inputs=data.inputs(*CLEAN_PARTS, "references"),
            settings=settings,
            summary=result.diagnostics,
            seed=SEED,
        )
    return Corrected(station, settings, result.diagnostics, changed=True)


def correct_again(store: Store, station: str) -> Corrected:
    """Bring a station's series up to date with the settings that it was last made with."""
    last = stored_correction(store, station)
    return correct_station(store, station, last.settings if last else DEFAULT_SETTINGS)


def hourly_winds(store: Store, data: StationData, made: Corrected) -> pd.DataFrame:
    """Return a stored correction's three winds side by side, on the corrected series' hours.

    The columns are `observed`, `reference` and `corrected`, each over `speed` and `direction`.
    """
    fit, station = made.diagnostics, data.station.id
    with store.read() as connection:
        corrected = read_corrected(connection, station)
        hours = hourly_reference(read_reference(connection, station, fit.reference))
    winds = {
        "observed": observed_hours(data.clean, made),
        "reference": hours.wind.frame,
        "corrected": corrected,
    }
    return pd.concat({name: w.reindex(corrected.index) for name, w in winds.items()}, axis=1)


def _rounded(series: pd.DataFrame) -> pd.DataFrame:
    """Keep mm/s and hundredths of a degree, which is more than any fit knows."""
    speed = series["speed"].round(3)
    direction = series["direction"].round(2).replace(360.0, 0.0).where(speed > 0)
    return pd.DataFrame({"speed": speed, "direction": direction})


def _references(store: Store, station: str, name: str | None) -> list[Reference]:
    names = [name] if name else [each.name for each in stored_references(store, station)]
    if not names:
        remedy = "Add one with `windkeep reference add`"
        raise NotFoundError(f"Station {station!r} has no reference", remedy, field="reference")
    with store.read() as connection:
        return [read_reference(connection, station, each) for each in names]
