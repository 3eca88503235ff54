"""What is worked out from the series: climate, energy, the correction's proof, and regimes."""

from dataclasses import fields as dataclass_fields
from typing import Any, get_args

from flask import Response
from marshmallow import fields

from climate.energy import Energy, Project
from climate.hub import ShearBy
from climate.power_curve import PowerCurve, checked_curve
from climate.summary import Climate
from climate.turbines import turbine_library, turbine_named
from climate.weibull import METHODS
from service.access.guard import needs
from service.access.policy import current_store
from service.api.fields import (
    Fields,
    Text,
    choice,
    end_time,
    number,
    period_in,
    start_time,
    text,
    texts,
)
from service.api.routing import STATION, Routes, given, json_response, say_if_stale
from service.api.shapes import object_of, schema_of
from service.api.versions import unless_unchanged
from service.pipeline.climate import ClimateOptions, station_climate
from service.pipeline.energy import EnergyOptions, station_energy
from service.pipeline.regimes import regimes_document
from service.pipeline.series import SERIES, staleness
from service.pipeline.site import WindChoice
from service.store.results import find_result
from service.store.stations import PARTS, get_station
from wind.errors import InputError, NotFoundError

routes = Routes("Results")

Document = dict[str, Any]
_ORIGIN: Document = {"station": str, "series": str, "channel": str | None, "stale": str | None}


def _figures(about: str) -> fields.Dict:
    return fields.Dict(Text(), fields.Float(), metadata={"description": about})


class WindQuery(Fields):
    series = choice(SERIES, "By default: for climate `clean`; for energy `corrected`, if any.")
    channel = text("The anemometer.")
    direction_channel = text("The vane.")
    start = start_time()
    end = end_time()
    merge_cups = fields.Boolean(metadata={"description": "Take each record from the unshaded cup."})
    shear_channel = texts("The anemometers that give the shear.")
    sectors = fields.Integer(metadata={"description": "From 4 to 36; by default, 12."})
    calm_ms = number("Speeds under this are calm.")
    height_m = number("The series' height, where that is not known.")
    air_density = number("In kg/m³, in place of the station's own.")


class ClimateQuery(WindQuery):
    fit = choice(METHODS, "The Weibull fit of each sector, month and year.")


class EnergyQuery(WindQuery):
    turbine = text("A name from `/turbines`.")
    hub_height_m = number("Metres above the ground.", required=True)
    shear = number("The power law's exponent, in place of the measured shear.")
    roughness_m = number("The log law's roughness length, in place of the measured shear.")
    shear_by = choice(get_args(ShearBy), "How the measured shear is applied.")
    target_gwh = number("A yearly yield for which to count turbines and area.")
    rotor_m = number("The rotor's diameter, where the curve does not give it.")


class Curve(Fields):
    wind_speed = fields.List(number("m/s, rising."), required=True)
    power_kw = fields.List(number("kW at that speed."), required=True)


class EnergyProject(EnergyQuery):
    curve = fields.Nested(Curve, metadata={"description": "A power curve, in place of `turbine`."})
    losses = _figures("Percent by name; wake, electrical and availability have defaults.")
    speed_uncertainties = _figures("One standard deviation in percent of the speed, by name.")
    uncertainties = _figures("One standard deviation in percent of the yield, by name.")
    costs = _figures("Inputs of the levelised cost, by the names that the answer lists.")


class MapQuery(Fields):
    name = text("By default, the map that was fitted last.", load_default=None)


@routes.get(f"{STATION}/climate")
@routes.query(ClimateQuery)
@routes.answers(schema_of(Climate, **_ORIGIN))
def climate(station: str, query: Document) -> Response:
    """Describe a station's wind climate, as `windkeep climate --json` does."""
    options = ClimateOptions(_wind_choice(query), **given(query, "fit"))

    def make() -> Response:
        return _of_series(station_climate(current_store(), station, options).document())

    return unless_unchanged(station, PARTS, make)


@routes.get(f"{STATION}/energy")
@routes.query(EnergyQuery)
@routes.answers(schema_of(Energy, **_ORIGIN))
def energy(station: str, query: Document) -> Response:
    """Give one turbine's yearly yield and cost, as `windkeep energy --json` does."""
    return unless_unchanged(station, PARTS, lambda: _energy(station, query))


@routes.post(f"{STATION}/energy")
@needs("read")
@routes.body(EnergyProject)
@routes.answers(schema_of(Energy, **_ORIGIN))
def project_energy(station: str, body: Document) -> Response:
    """Give the yield and cost with a curve, losses, uncertainties or costs of your own.

    Nothing is stored, so a read token will do.
    """
    return _energy(station, body)


@routes.get("/turbines")
@routes.answers([PowerCurve])
def turbines() -> tuple[PowerCurve, ...]:
    """List the power curves that have a name."""
    return turbine_library()


@routes.get(f"{STATION}/correction")
@routes.answers(object_of(station=str, method=str, channel=str, stale=str | None))
def correction(station: str) -> Response:
    """Say how the corrected series was made, and how well it did on data that it never saw."""
    with current_store().read() as connection:
        result = find_result(connection, get_station(connection, station).id, "correction")
    if result is None:
        remedy = "Add a reference, then start a `correct` job"
        raise NotFoundError(f"Station {station!r} has no corrected series", remedy)
    made = {"series": "corrected", "settings": result.settings, "made_at": result.made_at}
    return _of_series({"station": station, **result.summary, **made})


@routes.get("/regimes")
@routes.query(MapQuery)
@routes.answers(object_of(name=str, stale=bool, states=[Document]))
def regimes(query: Document) -> Response:
    """Give the synoptic states and wind regions that `windkeep regimes` stored."""
    document = regimes_document(current_store(), query["name"])
    reason = "Stations changed since the regions were drawn. Run `windkeep regimes`."
    return say_if_stale(json_response(document), reason if document["stale"] else None)


def _wind_choice(arguments: Document) -> WindChoice:
    cups = tuple(arguments.get("shear_channel", ()))
    chosen = _fields_of(WindChoice, arguments)
    return WindChoice(**chosen, period=period_in(arguments), shear_channels=cups)


def _energy(station: str, arguments: Document) -> Response:
    project = Project(**{**_fields_of(Project, arguments), "curve": _curve(arguments)})
    options = EnergyOptions(project, _wind_choice(arguments))
    return _of_series(station_energy(current_store(), station, options, keep=False))


def _curve(arguments: Document) -> PowerCurve:
    if ("turbine" in arguments) == ("curve" in arguments):
        raise InputError("Give either a turbine's name or a curve", field="turbine")
    if "turbine" in arguments:
        return turbine_named(arguments["turbine"])
    try:
        return checked_curve("own curve", *map(arguments["curve"].get, ("wind_speed", "power_kw")))
    except InputError as error:
        raise InputError(error.cause, error.remedy, field="curve") from None


def _fields_of(options: type, arguments: Document) -> Document:
    return given(arguments, *(field.name for field in dataclass_fields(options)))


def _of_series(document: Document) -> Response:
    names = [document["series"], *(["corrected"] if document.get("long_term") else [])]
    reasons = (staleness(current_store(), document["station"], name) for name in names)
    stale = next(filter(None, reasons), None)
    return say_if_stale(json_response({**document, "stale": stale}), stale)
