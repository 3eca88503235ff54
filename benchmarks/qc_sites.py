"""The real stations on which the checks are measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.rivals import DATA
from qc.inputs import CheckInput, Neighbour
from readers.files import read_file
from wind.channels import Channel
from wind.geography import distance_km
from wind.records import Records
from wind.references import Reference
from wind.stations import Station

PAIRS = ("chicago", "chicago-2014", "new-york")


def indexed(table, column):
    stamps = pd.DatetimeIndex(pd.to_datetime(table[column], utc=True), name="time").as_unit("us")
    frame = table.drop(columns=column).set_index(stamps).astype(float).sort_index()
    return frame[~frame.index.duplicated()]


def mast():
    folder = DATA / "mast"
    (reading,) = read_file("mast-toa5.dat.gz", (folder / "mast-toa5.dat.gz").read_bytes())
    reference = indexed(pd.read_csv(folder / "merra2-ne.csv.gz"), "DateTime")
    reference.columns = ["speed", "direction", "temperature", "pressure"]
    return CheckInput(reading.station, reading.records, Reference("MERRA-2", reference, 50))


def mast_log():
    """Return the publisher's faults. `Spd` and `Dir` stand for every channel that starts so."""
    log = pd.read_csv(DATA / "mast" / "faults.csv")
    return log.assign(
        **{end: pd.to_datetime(log[end], format="ISO8601", utc=True) for end in ("Start", "Stop")}
    )


def pair(name):
    observed, reference = (
        indexed(pd.read_csv(DATA / "pairs" / name / f"{part}.csv.gz"), "time")
        for part in ("observed", "reference")
    )
    records = Records(observed, tuple(Channel(kind, kind) for kind in observed))
    return CheckInput(Station(name), records, Reference("reanalysis", reference))


def iberia(neighbours=6, reach_km=300):
    """Return the Spanish stations, each with its nearest neighbours."""
    places = pd.read_csv(DATA / "iberia" / "stations.csv", dtype={"station_id": str})
    winds = pd.read_csv(DATA / "iberia" / "wind.csv.gz", dtype={"station_id": str})
    channels = (
        Channel("speed_ms", "speed"),
        Channel("gust_ms", "speed", "max", sensor="speed_ms"),
        Channel("gust_dir_deg", "direction", "max"),
    )
    records = {
        name: Records(indexed(rows.drop(columns="station_id"), "date"), channels)
        for name, rows in winds.groupby("station_id")
    }
    stations = []
    for place in places.itertuples():
        km = distance_km(place.lat, place.lon, places.lat, places.lon)
        near = [places.station_id[i] for i in np.argsort(km)[1:][:neighbours] if km[i] <= reach_km]
        others = tuple(Neighbour(name, records[name]) for name in near)
        stations.append(
            CheckInput(Station(place.station_id), records[place.station_id], None, others)
        )
    return stations


def read(path):
    (reading,) = read_file(path.name, path.read_bytes())
    return CheckInput(reading.station, reading.records)


def half(names, held_out):
    """The limits were developed on every second site, from the first on."""
    return list(names)[int(held_out) :: 2]


def hard_place_names(held_out):
    return half(pd.read_csv(DATA / "hard-places" / "sources.csv").site, held_out)


def hard_place(name):
    inputs = read(DATA / "hard-places" / f"{name}.csv.gz")
    place = pd.read_csv(DATA / "hard-places" / "sources.csv", index_col="site").loc[name].dropna()
    return replace(inputs, station=Station(name, lat=place.get("lat"), lon=place.get("lon")))


def labelled_periods(name):
    """Return a hard place's periods of real weather and real faults."""
    periods = pd.read_csv(DATA / "hard-places" / "periods.csv", parse_dates=["start", "end"])
    return list(periods[periods.site == name].itertuples())


def dutch(held_out, neighbours=6):
    """Return half of the Dutch stations, each with its nearest neighbours from that half."""
    places = pd.read_csv(DATA / "dutch" / "stations.csv", dtype={"station_id": str})
    places = places.iloc[half(range(len(places)), held_out)].reset_index()
    records = [read(DATA / "dutch" / "stations" / f"{n}.csv.gz").records for n in places.station_id]
    stations = []
    for place, own in zip(places.itertuples(), records, strict=True):
        near = np.argsort(distance_km(place.lat, place.lon, places.lat, places.lon))[1:]
        others = tuple(Neighbour(places.station_id[i], records[i]) for i in near[:neighbours])
        station = Station(place.station_id, lat=place.lat, lon=place.lon)
        stations.append(CheckInput(station, own, None, others))
    return stations


def schiphol():
    """Return station 240 as KNMI publishes it, with every column."""
    return read(DATA / "dutch" / "uurgeg_240_2011-2020.zip")


def buoy(name):
    reference = indexed(pd.read_csv(DATA / "buoys" / "era5-40N-72.5W.csv.gz"), "time")
    inputs = read(DATA / "buoys" / f"{name}.csv.gz")
    return replace(inputs, reference=Reference("ERA5", reference, 10))
