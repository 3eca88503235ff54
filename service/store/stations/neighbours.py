"""The stations near a station."""

from sqlalchemy import Connection, exists, select

from service.store.database.tables import files, stations
from service.store.stations.description import Versions, versions_in
from wind.geography import distance_km
from wind.stations import Station

_KM_PER_DEGREE = 111.0


def nearest_measured(
    connection: Connection, station: Station, count: int | None, reach_km: float
) -> dict[str, Versions]:
    """Return the nearest other stations that have files, nearest first, with their versions."""
    if station.lat is None or station.lon is None:
        return {}
    reach = reach_km / _KM_PER_DEGREE
    query = select(*stations.c["id", "lat", "lon"]).where(
        stations.c.id != station.id,
        stations.c.lat.between(station.lat - reach, station.lat + reach),
        stations.c.lon.is_not(None),
        exists().where(files.c.station == stations.c.id),
    )
    rows = connection.execute(query).all()
    km = distance_km(station.lat, station.lon, [r.lat for r in rows], [r.lon for r in rows])
    ranked = sorted((far, row.id) for far, row in zip(km, rows, strict=True) if far <= reach_km)
    names = [name for _, name in ranked[:count]]
    found = connection.execute(select(stations).where(stations.c.id.in_(names)))
    versions = {row.id: versions_in(row) for row in found}
    return {name: versions[name] for name in names}
