import numpy as np
import pytest

from climate.air_density import Air, AirReadings, air_density
from tests.climate.winds import series_of, stamps

WIND = series_of([5.0] * 48, height_m=2)


def readings(values):
    return (AirReadings("sensor", stamps(48), np.broadcast_to(np.array(values, float), 48)),)


def test_measured_air_follows_the_gas_law():
    density = air_density(Air(readings(15), readings(1013.25)), WIND)
    assert density.values == pytest.approx(1.225, abs=1e-4)


def test_with_nothing_known_the_standard_density_is_assumed_and_said_to_be():
    density = air_density(Air(), WIND)
    assert (density.values == 1.225).all()
    assert "assumed" in density.source


@pytest.mark.parametrize(("altitude", "expected"), [(1000, 1.1117), (2000, 1.0066)])
def test_elevation_alone_gives_the_standard_atmosphere(altitude, expected):
    # The densities of the International Standard Atmosphere's table.
    density = air_density(Air(elevation_m=altitude - 2), WIND)
    assert density.values == pytest.approx(expected, abs=3e-4)


def test_readings_at_the_foot_are_carried_up_the_mast():
    high = series_of([5.0] * 48, height_m=102)
    density = air_density(Air(readings(15), readings(1013.25)), high)
    assert density.values == pytest.approx(1.2133, abs=2e-4)  # The standard atmosphere at 100 m.


def test_a_pressure_reduced_to_sea_level_is_not_taken_for_a_high_stations_own():
    reduced = air_density(Air(readings(2), readings(1013.25), 1998), WIND)
    own = air_density(Air(readings(2), readings(795), 1998), WIND)
    assert reduced.values == pytest.approx(own.values, abs=1e-3)
    assert "reduced to sea level" in reduced.source


def test_gaps_and_faults_take_the_mean_of_their_month_and_hour():
    day = np.linspace(0, 20, 24)
    faulty = np.concatenate([day, [np.nan] * 22, [-999, 300]])
    density = air_density(Air(readings(faulty), readings([1000] * 47 + [592])), WIND)
    assert density.values[24:] == pytest.approx(density.values[:24])
    assert "50 % of the time" in density.source


def test_a_barometer_in_the_wrong_unit_is_passed_over():
    density = air_density(Air(readings(15), readings(101.3)), WIND)
    assert density.values == pytest.approx(1.225, abs=1e-3)
    assert "assumed elevation" in density.source


def test_a_thermometer_that_saw_only_winter_gives_way_to_a_source_that_knows_the_year():
    year = series_of([5.0] * 8760, height_m=2)
    reference = AirReadings("reference", stamps(8760), np.full(8760, 15.0))
    assert "from reference" in air_density(Air((*readings(-10), reference)), year).source
    assert "11 calendar months" in air_density(Air(readings(-10)), year).source


def test_hourly_readings_serve_the_stamps_between_them():
    wind = series_of([5.0] * 47, start="2021-01-01 00:51", height_m=2)
    celsius = np.arange(48.0)
    density = air_density(Air(readings(celsius), readings(1000)), wind)
    assert density.values == pytest.approx(1e5 / (287.05 * (celsius[1:] + 273.15)))
