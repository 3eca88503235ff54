"""What the checks compare a station with: its reference and its neighbours."""

from collections.abc import Iterable

from sqlalchemy import Connection

from qc.inputs import CheckInput, Neighbour
from service.pipeline.series.station_data import StationData
from service.store.quality.decisions import standing_repairs
from service.store.references.series import list_references, read_reference
from service.store.series.blocks import ALWAYS, Period
from service.store.series.raw import read_records
from service.store.stations.channels import station_channels
from wind.repairs import repaired


def check_input(
    connection: Connection, data: StationData, near: Iterable[str], period: Period = ALWAYS
) -> CheckInput:
    """Return a station's repaired records, with the other series of a period."""
    station = data.station.id
    known = list_references(connection, station)
    reference = read_reference(connection, station, None, period) if known else None
    neighbours = tuple(filter(None, (_neighbour(connection, name, period) for name in near)))
    return CheckInput(data.station, data.repaired, reference, neighbours)


def _neighbour(connection: Connection, name: str, period: Period) -> Neighbour | None:
    """Read a neighbour's highest anemometer. Its flags are left out: they depend on ours."""
    channels = station_channels(connection, name)
    cups = [c for c in channels if c.kind == "speed" and c.statistic == "mean"]
    if not cups:
        return None
    top = max(cups, key=lambda c: c.height_m or 0.0)
    records = read_records(connection, name, period, [top.name])
    if not len(records.frame):
        return None
    return Neighbour(name, repaired(records, standing_repairs(connection, name)))
