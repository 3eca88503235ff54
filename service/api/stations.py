"""Stations and their channels."""

from werkzeug.exceptions import Conflict

from service.access.policy import current_store
from service.api.fields import Fields, choice, number, text
from service.api.routing import STATION, Document, Routes
from service.pipeline.stations import description as stations
from service.pipeline.stations.description import STATION_TYPES, StationDetails, StationOverview
from service.store.stations.description import check_id
from wind.channels import KINDS, STATISTICS, Channel
from wind.errors import InputError

routes = Routes("Stations")


class StationChanges(Fields):
    name = text("What people call it.", allow_none=True)
    lat = number("Degrees north.", allow_none=True)
    lon = number("Degrees east.", allow_none=True)
    elevation_m = number("Metres above sea level.", allow_none=True)
    timezone = text("An IANA name or +02:00: the clock of files that state none.", allow_none=True)
    type = choice(STATION_TYPES, "How it measures.", allow_none=True)
    exposure = number("The nearest obstacle's distance, in its own heights.", allow_none=True)


class NewStation(StationChanges):
    id = text("Up to 100 printable characters, with no slash.", required=True)


class ChannelChanges(Fields):
    kind = choice(KINDS, "What it measures.")
    statistic = choice(STATISTICS, "Which statistic of the sensor it holds.")
    height_m = number("Metres above the ground.")
    boom_deg = number("The bearing from the mast to the sensor.")
    sensor = text("The mean channel that a deviation or gust belongs to.")


@routes.get("/stations")
@routes.answers(list[StationOverview])
def list_stations() -> list[StationOverview]:
    """List the stations."""
    return stations.list_stations(current_store())


@routes.post("/stations")
@routes.body(NewStation)
@routes.answers(StationDetails, 201)
def create_station(body: Document) -> StationDetails:
    """Create a station.

    An id that is taken gives 409.
    """
    try:
        station = check_id(body.pop("id"))
    except InputError as error:
        remedy = "Give up to 100 printable characters, with no slash"
        raise InputError(error.cause, remedy, field="id") from None
    if station in stations.station_ids(current_store()):
        raise Conflict(f"The id {station!r} is taken. PUT changes that station.")
    stations.set_station(current_store(), station, body)
    return stations.station_details(current_store(), station)


@routes.get(STATION)
@routes.answers(StationDetails)
def show_station(station: str) -> StationDetails:
    """Describe a station, with its channels and references."""
    return stations.station_details(current_store(), station)


@routes.route(STATION, methods=["PUT", "PATCH"])
@routes.body(StationChanges)
@routes.answers(StationDetails)
def set_station(station: str, body: Document) -> StationDetails:
    """Change what is known of a station, creating it if it is new.

    A field that is absent or null is left as it is.
    """
    stations.set_station(current_store(), station, body)
    return stations.station_details(current_store(), station)


@routes.get(f"{STATION}/channels")
@routes.answers(list[Channel])
def list_channels(station: str) -> tuple[Channel, ...]:
    """List a station's channels."""
    return stations.station_details(current_store(), station).channels


@routes.patch(f"{STATION}/channels/<path:channel>")
@routes.body(ChannelChanges)
@routes.answers(Channel)
def set_channel(station: str, channel: str, body: Document) -> Channel:
    """Set a channel's kind, height or boom. It holds for later files too."""
    return stations.set_channel(current_store(), station, channel, body)
