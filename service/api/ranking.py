"""Stations compared."""

from functools import partial

from flask import Response
from marshmallow import fields

from climate.ranking.ahp import Comparisons
from climate.ranking.scoring import Criterion, criterion_name, parse_limit
from service.access.guard import needs
from service.access.policy import current_store
from service.api.fields import Fields, Text, choice, figures, texts
from service.api.json_schemas import object_of
from service.api.routing import Document, Routes
from service.api.wind_fields import (
    ProjectFields,
    SeriesFields,
    describes_project,
    project_in,
    wind_choice,
)
from service.exports.ranking import ranking_csv, ranking_document, ranking_geojson
from service.pipeline.energy.ranking import RankOptions, ranking_of, site_figures, weighting_of
from service.pipeline.parallel import Workers, run_in_parallel
from service.pipeline.stations.description import chosen_stations

routes = Routes("Ranking")

_FILES = {"csv": (ranking_csv, "text/csv"), "geojson": (ranking_geojson, "application/geo+json")}
_RANKING = object_of(criteria=[Criterion], stations=[Document], warnings=[str])


class PairwiseComparisons(Fields):
    names = texts("The criteria.", required=True)
    matrix = fields.List(
        fields.List(fields.Float()),
        required=True,
        metadata={"description": "How many times each row's criterion outweighs each column's."},
    )


class RankRequest(SeriesFields, ProjectFields):
    stations = texts("By default, all that have measurements.", load_default=list)
    criteria = fields.Dict(
        Text(),
        figures("A station's values, by criterion."),
        load_default=dict,
        metadata={"description": "Your own criteria, by station."},
    )
    weights = figures("By criterion: one of yours, or of `windkeep rank`.", load_default=dict)
    ahp = fields.Nested(PairwiseComparisons, metadata={"description": "In place of `weights`."})
    lower = texts("Criteria of which less is better.", load_default=list)
    higher = texts("Criteria of which more is better.", load_default=list)
    limits = texts("What a station has to meet, such as `depth<=50`.", load_default=list)
    format = choice(("json", *_FILES), "How to write it.", load_default="json")


@routes.post("/rank")
@needs("read")
@routes.body(RankRequest)
@routes.answers(_RANKING, also=tuple(media_type for _, media_type in _FILES.values()))
def rank(body: Document) -> Response | Document:
    """Score stations on several criteria and rank them, as `windkeep rank` does.

    Nothing is stored, so a read token will do.
    """
    store, options = current_store(), _options(body)
    weighting_of(options)
    task = partial(site_figures, options=options)
    stations = chosen_stations(store, body["stations"])
    outcomes = list(run_in_parallel(store, task, stations, Workers(1)))
    ranking = ranking_of(store, outcomes, options)
    if body["format"] == "json":
        return ranking_document(ranking)
    write, media_type = _FILES[body["format"]]
    return Response(write(ranking), mimetype=media_type)


def _options(body: Document) -> RankOptions:
    columns = {station: _by_criterion(values) for station, values in body["criteria"].items()}
    return RankOptions(
        wind=wind_choice(body),
        project=project_in(body) if describes_project(body) else None,
        column_names=tuple(dict.fromkeys(name for values in columns.values() for name in values)),
        columns=columns,
        weights=_by_criterion(body["weights"]),
        comparisons=_comparisons(**body["ahp"]) if "ahp" in body else None,
        lower=tuple(map(criterion_name, body["lower"])),
        higher=tuple(map(criterion_name, body["higher"])),
        limits=tuple(map(parse_limit, body["limits"])),
    )


def _by_criterion(values: dict[str, float]) -> dict[str, float]:
    return {criterion_name(name): value for name, value in values.items()}


def _comparisons(names: list[str], matrix: list[list[float]]) -> Comparisons:
    return Comparisons(tuple(map(criterion_name, names)), tuple(map(tuple, matrix)))
