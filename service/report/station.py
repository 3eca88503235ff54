"""The station report."""

from service.pipeline.climate.wind_climate import StationClimate
from service.pipeline.series.station_data import StationData, load_station
from service.report import provenance
from service.report.blocks import Report
from service.report.climate import section as climate
from service.report.correction import section as correction
from service.report.energy import section as energy
from service.report.quality import section as quality
from service.report.series import section as timeline
from service.store.database.connection import Store
from wind.stations import Station
from wind.wording import counted


def station_report(store: Store, station: str, known: StationClimate | None = None) -> Report:
    """Gather what is known of a station that has measurements. Its climate may be `known`."""
    data = load_station(store, station)
    data.require_values()
    sections = (
        quality.section(store, data),
        timeline.section(store, data),
        climate.section(store, data, known),
        correction.section(store, data),
        energy.section(store, data),
        provenance.section(store, data),
    )
    return Report(data.station.name or station, _subtitle(data), list(filter(None, sections)))


def _subtitle(data: StationData) -> str:
    first, last = data.raw.frame.index[[0, -1]]
    parts = (
        data.station.name and f"Station {data.station.id}",
        position_of(data.station),
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d}",
        f"{counted(len(data.raw.frame), 'record')} of {counted(len(data.raw.channels), 'channel')}",
    )
    return " · ".join(filter(None, parts))


def position_of(station: Station) -> str:
    """Write where a station stands; nothing when that is unknown."""
    if station.lat is None or station.lon is None:
        return ""
    north, east = "NS"[station.lat < 0], "EW"[station.lon < 0]
    height = "" if station.elevation_m is None else f", {station.elevation_m:,.0f} m"
    return f"{abs(station.lat):.4f}° {north}, {abs(station.lon):.4f}° {east}{height}"
