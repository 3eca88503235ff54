"""Layouts that a person teaches in TOML, and the starting point for one."""

import json
from dataclasses import asdict

import pytest

from readers.layout_file import draft_layout, read_layout
from readers.options import ReadOptions
from tests.readers.samples import KNOT, read, speeds, times, told, values
from wind.errors import InputError

TEXT = """Export 7
Tag;Uhr;K1;K2;K3
31#12#19;2350;10;12;-77
31#12#19;2400;20;-77;9
01#01#20;10;30;36;9
"""
LAYOUT = b"""
header_row = 2
timezone = "+01:00"
missing = [-77]
[time]
columns = ["Tag", "Uhr"]
format = "%d#%m#%y %H%M"
[columns]
K1 = { kind = "speed", unit = "knots", height_m = 40 }
K2 = { kind = "speed", statistic = "max", unit = "knots", height_m = 40 }
K3 = "ignore"
"""
OPTIONS = read_layout("a.toml", LAYOUT)


def test_a_layout_gives_the_times_kinds_units_and_heights():
    reading = read(TEXT, **asdict(OPTIONS))
    assert times(reading) == ["2019-12-31T22:50", "2019-12-31T23:00", "2019-12-31T23:10"]
    assert speeds(reading) == [round(knots * KNOT, 3) for knots in (10, 20, 30)]
    assert values(reading, "K2")[1] is None
    described = [(c.name, c.statistic, c.height_m, c.sensor) for c in reading.records.channels]
    assert described == [("K1", "mean", 40, None), ("K2", "max", 40, "K1")]


def test_a_remembered_layout_reads_a_later_delivery_with_a_longer_title():
    stored = ReadOptions(**json.loads(json.dumps(asdict(OPTIONS))))
    reading = read("Sent late\n" + TEXT, remembered=stored)
    assert (stored, reading.rows, speeds(reading)[0]) == (OPTIONS, 3, round(10 * KNOT, 3))
    assert told(reading, "taught layout")


def test_a_layout_that_does_not_fit_is_refused_if_typed_and_unused_if_remembered():
    other = "time,speed\n2020-01-01 00:00,5\n"
    assert speeds(read(other, remembered=OPTIONS)) == [5]
    with pytest.raises(InputError, match="time columns, Tag, Uhr"):
        read(other, **asdict(OPTIONS))


def test_a_new_layout_replaces_the_old_one_whole():
    later = ReadOptions(time_columns=("column1",)).over(OPTIONS)
    assert (later.header_row, later.time_format, later.timezone) == (None, None, "+01:00")


def test_a_table_with_no_names_is_taught_by_numbers():
    layout = b'[time]\ncolumns = ["column2"]\nformat = "unix"\n[columns]\ncolumn3 = "speed"\n'
    reading = read("9 1577836800 4.5 7\n9 1577837400 5.5 8\n", **asdict(read_layout("a", layout)))
    assert (times(reading)[1], speeds(reading)) == ("2020-01-01T00:10", [4.5, 5.5])


def test_a_unit_row_that_changed_outranks_a_remembered_unit():
    text = "time,K1\n,m/s\n2020-01-01 00:00,5\n"
    reading = read(text, remembered=ReadOptions(columns=("K1=speed,knots",)))
    assert (speeds(reading), told(reading, "m/s was used")) == ([5], True)


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        (b"header_row = ", "not TOML"),
        (b"header = 2", "not a key"),
        (b"header_row = 'two'", "cannot be"),
        (b"separator = 'x'", "separator cannot be"),
        (b"[time]\nformat = '%Y'", "no columns"),
        (b"[time]\ncolumns = ['a']\nformat = '%d'", "no year"),
        (b"[columns]\nA = { unit = 'mph' }", "no kind"),
        (b"[columns]\nA = { kind = 'speed', unit = 'hPa' }", "not a unit of speed"),
    ],
)
def test_a_faulty_layout_gets_a_clear_error(layout, cause):
    with pytest.raises(InputError, match=f"a.toml.*{cause}"):
        read_layout("a.toml", layout)


def test_the_starting_point_for_a_refused_file_has_its_header_row_and_columns():
    draft = draft_layout("site.csv", TEXT.encode())
    assert read_layout("a.toml", draft.encode()).header_row == 2
    assert '# "K1" = { kind = "other" }  # 10, 20, 30' in draft


def test_the_starting_point_for_a_sound_file_reads_it_the_same():
    text = "Mast 3\nDate,Time,Speed 40m (mph),Dir\n2020-01-01,00:00,5,200\n2020-01-01,00:10,6,210\n"
    layout = read_layout("a.toml", draft_layout("site.csv", text.encode()).encode())
    assert read(text, **asdict(layout)).records.frame.equals(read(text).records.frame)
