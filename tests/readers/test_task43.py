"""Dated configurations, calibrations and reading options from the Task 43 data model."""

import json

import pytest

from readers.metadata.station_lists import read_metadata
from tests.readers.samples import KNOT, read, speeds, times
from wind.times import iso

JANUARY, JUNE = "2020-01-01T00:00:00", "2020-06-01T00:00:00"


def config(*columns, start=JANUARY, end=None, **more):
    named = [
        {"column_name": name, "statistic_type_id": "sd" if name.endswith("SD") else "avg"}
        for name in columns
    ]
    return {"date_from": start, "date_to": end, "column_name": named, **more}


def point(height_m, *configs, kind="wind_speed", **more):
    return {
        "name": "P", "measurement_type_id": kind, "height_m": height_m,
        "logger_measurement_config": configs, **more,
    }  # fmt: skip


def location(*points, name="Hill", loggers=({"offset_from_utc_hrs": 0},)):
    return {"name": name, "logger_main_config": loggers, "measurement_point": points}


def described(*locations):
    return read_metadata("m.json", json.dumps({"measurement_location": locations}).encode())


def test_a_column_that_served_two_points_has_a_period_at_each():
    top = point(80, config("A", end=JUNE), config("B", start=JUNE))
    low = point(40, config("B", end=JUNE), config("C", start=JUNE))
    [hill] = described(location(top, low))
    periods = {
        c.name: [(iso(m.start), m.end and iso(m.end), m.height_m) for m in c.mountings]
        for c in hill.channels
    }
    assert periods["A"] == [(f"{JANUARY}Z", f"{JUNE}Z", 80)]
    assert periods["B"] == [(f"{JANUARY}Z", f"{JUNE}Z", 40), (f"{JUNE}Z", None, 80)]


def calibrated(slope, offset):
    sensor = {"serial_number": 7, "calibration": [{"slope": slope, "offset": offset}]}
    cup = point(80, config("A", "ASD", slope=0.05, offset=0.3), sensor=[sensor])
    return described(location(cup))[0]


def test_a_calibration_turns_the_loggers_line_into_the_certificates():
    mean, deviation = (channel.mountings[0] for channel in calibrated(0.052, 0.2).channels)
    # 200 Hz is logged as 10.3 m/s, and is 10.6 m/s by the certificate.
    assert 10.3 * mean.factor + mean.offset == pytest.approx(10.6)
    assert (deviation.factor, deviation.offset, mean.serial_number) == (
        pytest.approx(1.04),
        None,
        "7",
    )


@pytest.mark.parametrize(("slope", "warns"), [(0.050001, False), (0.5, True)])
def test_a_rounded_or_mistyped_slope_is_no_calibration(slope, warns):
    hill = calibrated(slope, 0.3)
    assert (hill.channels[0].mountings[0].factor, bool(hill.warnings)) == (None, warns)


def test_a_vane_is_turned_by_its_dead_band_less_the_loggers_offset():
    boom = [{"vane_dead_band_orientation_deg": 10}]
    vane = point(78, config("D", offset=350), kind="wind_direction", mounting_arrangement=boom)
    assert described(location(vane))[0].channels[0].mountings[0].angle_deg == 20


def test_each_location_reads_its_own_columns_in_their_own_units():
    spare = config("Ch3")
    spare["column_name"][0]["is_ignored"] = True
    north = location(point(80, config("Ch1", measurement_units_id="knots")), point(60, spare))
    south = location(point(50, config("Ch2", measurement_units_id="m/s")), name="South")
    text = "time,Ch1,Ch2,Ch3\n2020-01-02 00:00,10,7,1\n"
    first, second = (read(text, remembered=one.options) for one in described(north, south))
    assert (list(first.records.frame), speeds(first)) == (["Ch1"], [round(10 * KNOT, 3)])
    assert (list(second.records.frame), speeds(second)) == (["Ch2"], [7])


def test_a_clock_that_was_changed_is_followed_within_one_file():
    loggers = [
        {"date_from": JANUARY, "offset_from_utc_hrs": 2, "averaging_period_minutes": 60},
        {"date_from": JUNE, "offset_from_utc_hrs": 0, "averaging_period_minutes": 10},
    ]
    [hill] = described(location(point(80, config("Ch1")), loggers=loggers))
    reading = read("time,Ch1\n2020-05-31 23:00,5\n2020-06-01 00:00,6\n", remembered=hill.options)
    assert times(reading) == ["2020-05-31T21:00", "2020-06-01T00:00"]
    assert [m.step_s for m in hill.channels[0].mountings] == [3600, 600]


def test_a_sensor_under_water_has_no_height():
    sea = point(-1, config("SST"), kind="water_temperature")
    [buoy] = described(location(point(100, config("A")), sea))
    assert [(c.kind, c.height_m) for c in buoy.channels] == [("speed", 100), ("other", None)]
