"""Synoptic states and wind regions: fitting a map, assigning later fields, and the result."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from readers.grids.catalogue import Catalogue, open_grids
from readers.grids.fields import FieldRequest, companion, on_grid, read_field
from regimes.anomalies import Baseline, training_sample
from regimes.regions import Cut
from regimes.robustness import FAIR_AGREEMENT, agreements, size_trials
from regimes.sequence import succession
from regimes.settings import MapSettings
from regimes.states import (
    TIMES_PER_STATE,
    Assignment,
    StateMap,
    assign,
    check_times,
    fit_map,
    mean_fields,
)
from service.documents import plain
from service.pipeline.regimes.upper_air_wind import UpperAirWind, station_versions
from service.pipeline.regimes.wind_regions import (
    check_enough,
    check_uncorrected,
    couple_stations,
    coupling_warnings,
    group_stations,
)
from service.store.database.connection import Store
from service.store.regimes import StoredMap, get_map, save_map, save_record
from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.fields import Field
from wind.times import HOUR_S, timestamp, usual_step

DEFAULT_NAME = "default"
# Later fields that lie this much further from their states are hardly the same kind of weather.
_POOR_FIT_RATIO = 1.5

Document = dict[str, Any]


@dataclass(frozen=True)
class RegimeOptions:
    """Which field to classify, into what map, how to cut the regions, and the map's name."""

    request: FieldRequest = field(default_factory=FieldRequest)
    settings: MapSettings = field(default_factory=MapSettings)
    cut: Cut = field(default_factory=Cut)
    name: str = DEFAULT_NAME


def fit_regimes(
    store: Store,
    paths: Sequence[Path],
    options: RegimeOptions,
    announce: Callable[[str], None] = lambda stage: None,
) -> StoredMap:
    """Find the states in some fields and the regions of the stored stations, and store both."""
    if not options.name.strip() or not options.name.isprintable():
        raise InputError(f"{options.name!r} cannot be a map's name", field="name")
    announce("Listing the files")
    with open_grids(paths) as catalogue:
        chosen, notes = read_field(catalogue, options.request)
        check_times(chosen, options.settings)
        announce("Checking the stations")
        check_uncorrected(store, chosen.grid)
        aloft = UpperAirWind(store, catalogue, chosen)
        check_enough(len(aloft.network.stations), options.cut, aloft.network.left_out)
        announce("Training the map")
        state_map, trust = _trained(chosen, options.settings)
        announce("Assigning every field")
        found = assign(state_map, chosen, aloft.visit)
        announce("Coupling the stations")
        stations, left_out = couple_stations(store, aloft, found)
        check_enough(len(stations), options.cut, left_out)
        grouped = group_stations(stations, options.cut)
        summary = {
            "field": _described(chosen),
            **asdict(found.fit),
            **trust,
            "mean_fields": _maps(found.means, chosen),
            "mean_mslp": _mean_pressure(catalogue, chosen, found, notes),
            "wind_aloft": aloft.source if stations else None,
            "stations": stations,
            "left_out": [{"station": s, "reason": why} for s, why in left_out.items()],
            **grouped,
            "assigned": None,
            "notes": [
                *catalogue.warnings,
                *notes,
                *([aloft.note] if aloft.network.versions else []),
            ],
            "warnings": [
                *_map_warnings(found, trust),
                *coupling_warnings(stations, left_out, bool(grouped["regions"])),
            ],
        }
        inputs = {"files": _files(catalogue), "stations": aloft.network.versions}
    stored = StoredMap(
        options.name, plain(options), inputs, summary, chosen.grid,
        state_map.baseline.coefficients.astype(float), state_map.centres.astype(float),
        found.seconds, found.states,
    )  # fmt: skip
    with store.write() as connection:
        save_map(connection, stored)
        return get_map(connection, options.name)


def assign_fields(
    store: Store,
    paths: Sequence[Path],
    name: str | None = None,
    period_s: tuple[int | None, int | None] = (None, None),
) -> StoredMap:
    """Add later fields to a stored map's record of states. The map and its regions stay."""
    with store.write() as connection, open_grids(paths) as catalogue:
        stored = get_map(connection, name, lock=True)
        asked = stored.settings["request"]
        request = FieldRequest(asked["variable"], asked["level_hpa"], None, *period_s)
        later, _ = read_field(catalogue, request, stored.grid)
        if later.label != stored.summary["field"]["label"]:
            cause = f"The map is of {stored.summary['field']['label']}, not of {later.label}"
            raise InputError(cause, "Give files of the same field", file=catalogue.place)
        baseline = Baseline(stored.grid, stored.baseline.astype(np.float32))
        settings = MapSettings(**stored.settings["settings"])
        found = assign(StateMap(settings, baseline, stored.centres.astype(np.float32)), later)
        seconds, first = np.unique(np.r_[found.seconds, stored.seconds], return_index=True)
        assigned = {**_extent(found.seconds), "quantisation_error": found.fit.quantisation_error}
        files = stored.inputs["files"]
        extended = replace(
            stored,
            inputs={
                **stored.inputs,
                "files": files + [f for f in _files(catalogue) if f not in files],
            },
            summary={**stored.summary, "assigned": assigned},
            seconds=seconds,
            states=np.r_[found.states, stored.states][first],
        )
        save_record(connection, extended)
        return get_map(connection, stored.name)


def regimes_document(store: Store, name: str | None = None) -> Document:
    """Return the map of that name, else the one fitted last, as the API serves it."""
    with store.read() as connection:
        stored = get_map(connection, name)
    return document_of(store, stored)


def document_of(store: Store, stored: StoredMap) -> Document:
    """Return a map as JSON's own types. States and regions count from 1."""
    summary, settings = dict(stored.summary), stored.settings
    then, now = stored.inputs["stations"], station_versions(store)
    changed = sorted(s for s in then.keys() | now.keys() if then.get(s) != now.get(s))
    states = _states(stored, summary.pop("mean_fields"), summary.pop("mean_mslp"))
    later = summary["assigned"]
    if later and later["quantisation_error"] > _POOR_FIT_RATIO * summary["quantisation_error"]:
        poor = "The fields assigned last fit the map far worse than those that it was fitted to"
        summary["warnings"] = [*summary["warnings"], poor]
    document: Document = plain(
        {
            "name": stored.name,
            "made_at": stored.made_at,
            "windkeep_version": stored.windkeep_version,
            "stale": bool(changed),
            "changed_stations": changed,
            "settings": {**settings["settings"], **_asked(settings)},
            "files": stored.inputs["files"],
            "record": _extent(stored.seconds),
        }
    )
    return document | summary | {"states": states}


def _asked(settings: Document) -> Document:
    request, cut = settings["request"], settings["cut"]
    period = {
        e: None if request[f"{e}_s"] is None else timestamp(request[f"{e}_s"])
        for e in ("start", "end")
    }
    chosen = {key: request[key] for key in ("variable", "level_hpa", "area")}
    return {**chosen, **period, "regions": cut["count"], "cut": cut["height"]}


def _trained(chosen: Field, settings: MapSettings) -> tuple[StateMap, Document]:
    sample = training_sample(chosen, settings.remove_seasonal_cycle)
    state_map = fit_map(sample, settings)
    sizes = size_trials(sample, state_map)
    return state_map, {
        "training": {
            "times": len(sample.scores),
            "eofs": sample.scores.shape[1],
            "eof_variance": sample.eof_variance_share,
        },
        "agreement": plain(agreements(sample, state_map)),
        "sizes": [{"rows": size.rows, "cols": size.cols, **asdict(size.fit)} for size in sizes],
    }


def _map_warnings(found: Assignment, trust: Document) -> list[str]:
    warnings = []
    if len(found.states) < TIMES_PER_STATE * len(found.means):
        warnings.append(
            f"{len(found.states):,} times are too few for {len(found.means)} states to describe "
            "a climate"
        )
    if (least := min(a["adjusted_rand_index"] for a in trust["agreement"])) < FAIR_AGREEMENT:
        warnings.append(
            f"Another training groups the fields differently (adjusted Rand index {least:.2f}), "
            "so the borders between these states are not firm"
        )
    return warnings


def _mean_pressure(
    catalogue: Catalogue, chosen: Field, found: Assignment, notes: list[str]
) -> Floats | None:
    lines = [] if chosen.quantity == "mslp" else companion(catalogue, "mslp")
    pressure = on_grid(lines, chosen.grid)
    if pressure and np.isin(found.seconds, pressure.seconds).any():
        return _maps(mean_fields(pressure, found), chosen)
    if lines:
        notes.append("The sea-level pressure is left out: it is on other points or at other times")
    return None


def _maps(means: Floats, chosen: Field) -> Floats:
    """Shape the means as maps, with the six digits that single precision holds."""
    size = float(np.abs(np.nan_to_num(means)).max()) or 1.0
    return means.round(5 - int(np.floor(np.log10(size)))).reshape(-1, *chosen.grid.shape)


def _described(chosen: Field) -> Document:
    names = {key: getattr(chosen, key) for key in ("label", "quantity", "unit", "level_hpa")}
    return {**names, **_extent(chosen.seconds), "lats": chosen.grid.lats, "lons": chosen.grid.lons}


def _extent(seconds: Ints) -> Document:
    ends = {"first": timestamp(seconds[0]), "last": timestamp(seconds[-1])}
    return {**ends, "times": len(seconds), "step_hours": usual_step(seconds) / HOUR_S}


def _files(catalogue: Catalogue) -> list[Document]:
    return [{"name": file.name, "bytes": file.path.stat().st_size} for file in catalogue.files]


def _states(stored: StoredMap, means: list[Any], pressures: list[Any] | None) -> list[Document]:
    found = succession(stored.seconds, stored.states, len(means))
    cols = stored.settings["settings"]["cols"]
    return [
        plain(
            {
                "state": state + 1,
                "row": state // cols + 1,
                "col": state % cols + 1,
                "times": found.counts[state],
                "frequency": found.counts[state] / len(stored.states),
                "by_month": found.by_month[state],
                "by_hour": None if found.by_hour is None else found.by_hour[state],
                "persistence": found.persistence[state],
                "mean_spell_hours": found.mean_spell_hours[state],
                "longest_spell_hours": found.longest_spell_hours[state],
                "transitions": found.transitions[state],
            }
        )
        | {"mean_field": means[state], "mean_mslp": pressures[state] if pressures else None}
        for state in range(len(means))
    ]
