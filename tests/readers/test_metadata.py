# The files' lines are kept whole.
# ruff: noqa: E501
import json

import pytest

from readers.metadata.station_lists import read_metadata
from readers.options import ReadOptions
from wind.errors import InputError
from wind.stations import Station
from wind.times import iso


def task43(**changes):
    columns = [("Top", "avg"), ("TopSD", "sd"), ("TopTI", "ti")]
    point = {
        "name": "Top", "measurement_type_id": "wind_speed", "height_m": 80,
        "sensor": [
            {"model": "A", "date_from": "2020-01-01T02:00:00", "date_to": "2020-06-01T02:00:00"},
            {"model": "B", "date_from": "2020-06-01T02:00:00", "date_to": None},
        ],
        "mounting_arrangement": [
            {"boom_orientation_deg": 360, "date_from": "2020-01-01T02:00:00"},
            {"boom_orientation_deg": 90, "date_from": "2020-09-01T02:00:00"},
        ],
        "logger_measurement_config": [{
            "height_m": 40, "measurement_units_id": "mph",
            "column_name": [{"column_name": n, "statistic_type_id": s} for n, s in columns],
        }],
    }  # fmt: skip
    location = {
        "name": "Hill", "latitude_ddeg": -30.5, "longitude_ddeg": 20, "measurement_station_type_id": "mast",
        "logger_main_config": [{"offset_from_utc_hrs": 2, "timestamp_is_end_of_period": True}],
        "measurement_point": [point | changes],
    }  # fmt: skip
    return json.dumps({"measurement_location": [location]}).encode()


def test_task43_gives_the_clock_the_channels_and_their_changes():
    [hill] = read_metadata("hill.json", task43())
    top, deviation, turbulence = hill.channels
    assert hill.station == Station("Hill", "Hill", -30.5, 20, type="mast")
    assert hill.options == ReadOptions(
        "+02:00",
        "end",
        "mph",
        columns=("Top=speed:mean@80,mph", "TopSD=speed:sd@80,mph", "TopTI=other:mean@80"),
    )
    assert (top.height_m, top.boom_deg, deviation.sensor, turbulence.kind) == (
        80,
        90,
        "Top",
        "other",
    )
    assert [(iso(m.start), m.instrument, m.boom_deg) for m in top.mountings] == [
        ("2020-01-01T00:00:00Z", "A", 0),
        ("2020-06-01T00:00:00Z", "B", 0),
        ("2020-09-01T00:00:00Z", "B", 90),
    ]
    assert "logger was set to 40 m" in hill.warnings[0]


def test_a_station_list_keeps_zeros_and_reads_positions_as_written():
    text = 'Stations, 2020\nwmo;station_id;name;Lat;Lon;Elevation (ft)\n08175;0076;"Reus; aeropuerto";41,5;1°30\'W;100\n;B2;;;;\n'
    first, second = read_metadata("list.csv", text.encode("cp1252"))
    assert first.station == Station("0076", "Reus; aeropuerto", 41.5, -1.5, 30.48)
    assert second.station == Station("B2")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"id,lat\nA,95\n", "line 2.*not a latitude"),
        (b"id,lat\nA,5\nA,6\n", "line 3.*twice"),
        (b"id,timezone\nA,Moon\n", "line 2.*not a time zone"),
        (b"a,b\n1,2\n", "no station ids"),
        (b'{"a": 1', "JSON is broken"),
        (b"[1]", "no measurement_location"),
        (task43(height_m="high"), "height_m cannot be"),
        (task43(sensor=[{"date_from": "soon"}]), "not an ISO 8601 time"),
        (task43(sensor=3), "not a list"),
    ],
    ids=range(9),
)
def test_bad_metadata_gets_a_clear_error(data, cause):
    with pytest.raises(InputError, match=f"meta.*{cause}"):
        read_metadata("meta", data)


def test_the_masts_model_describes_its_29_channels(shared_data):
    [mast] = read_metadata("iea43.json", (shared_data / "mast/iea43.json").read_bytes())
    channels = {channel.name: channel for channel in mast.channels}
    assert (len(channels), channels["Spd60mS"].height_m, channels["Spd60mS"].boom_deg) == (
        29,
        60,
        180,
    )
    assert iso(channels["Dir58mS"].mountings[1].start) == "2017-01-04T18:00:00Z"
