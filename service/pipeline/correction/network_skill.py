"""The skill of the stored corrections over a network: Argent's (2015) Table 4 and figure 25."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from correction.network import sampled, station_pairs
from correction.scores import Scores
from service.documents import plain
from service.pipeline.correction.mcp import hourly_winds
from service.pipeline.series.station_data import load_station
from service.store.database.connection import Store
from service.store.stations.description import get_station
from service.store.stations.results import Result, all_results
from wind.errors import NotFoundError
from wind.geography import distance_km
from wind.stations import Station


@dataclass(frozen=True)
class NetworkSkill:
    """Scores and correlations of the stations whose corrections are up to date, in JSON's types.

    `mean_scores` has each method's cross-validated scores, averaged over the stations. Each of
    `pairs` is a `correction.network.StationPair` with its `distance_km`. `correlation_error` is
    how far above the observed r the reference's and the corrected r lie, as `mean` and `rms`.
    """

    stations: list[dict[str, Any]]
    stale: list[str]
    mean_scores: list[dict[str, Any]]
    pairs: list[dict[str, Any]]
    correlation_error: dict[str, dict[str, float]] | None


def network_skill(store: Store, stations: Sequence[str] | None = None) -> NetworkSkill:
    """Gather the named stations' corrections, else all. Those that are out of date are left out."""
    with store.read() as connection:
        stored = all_results(connection, "correction")
        known = {name: get_station(connection, name) for name in stations or stored}
    if missing := [name for name in known if name not in stored]:
        raise NotFoundError(f"Station {missing[0]!r} is not corrected", "Run `windkeep correct`")
    current = [stored[name] for name in known if not stored[name].stale]
    if not current:
        raise NotFoundError("No station has an up-to-date correction", "Run `windkeep correct`")
    speeds = ((result.station, _sampled_speeds(store, result)) for result in current)
    pairs = [
        {**plain(pair), "distance_km": _distance(known[pair.first], known[pair.second])}
        for pair in (station_pairs(speeds) if len(current) > 1 else [])
    ]
    return NetworkSkill(
        [{"station": result.station, **result.summary} for result in current],
        [name for name in known if stored[name].stale],
        mean_scores([result.summary for result in current]),
        pairs,
        _correlation_error(pairs),
    )


def mean_scores(summaries: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Average the scores of the reference, and of each method that all the stations were given."""
    tried = [{c["method"]: c["scores"] for c in summary["candidates"]} for summary in summaries]
    scores = {"uncorrected": [summary["cross_validation"]["reference"] for summary in summaries]}
    for method in tried[0]:
        if all(method in each for each in tried):
            scores[method] = [each[method] for each in tried]
    if len({summary["method"] for summary in summaries}) > 1:
        scores["as stored"] = [summary["cross_validation"]["corrected"] for summary in summaries]
    return [{"method": method, **_means(each)} for method, each in scores.items()]


def _means(scores: Sequence[Mapping[str, float | None]]) -> dict[str, float | None]:
    known = {f.name: [v for s in scores if (v := s[f.name]) is not None] for f in fields(Scores)}
    return {name: fmean(values) if values else None for name, values in known.items()}


def _sampled_speeds(store: Store, result: Result) -> pd.DataFrame:
    sensors = [result.summary[part] for part in ("channel", "direction_channel")]
    data = load_station(store, result.station, channels=[name for name in sensors if name])
    return sampled(hourly_winds(store, data, result).xs("speed", axis=1, level=1))


def _distance(a: Station, b: Station) -> float | None:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    return round(float(distance_km(a.lat, a.lon, b.lat, b.lon)), 1)


def _correlation_error(pairs: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, float]] | None:
    if not pairs:
        return None
    errors = {
        series: np.array([pair[series] - pair["observed"] for pair in pairs])
        for series in ("reference", "corrected")
    }
    return {
        series: {"mean": float(error.mean()), "rms": float(np.sqrt((error**2).mean()))}
        for series, error in errors.items()
    }
