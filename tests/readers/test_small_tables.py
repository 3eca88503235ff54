# The files' lines are kept whole.
# ruff: noqa: E501
import pytest

from readers.flag_lists import read_flag_list
from readers.options import ReadOptions
from readers.small_tables import numbers, read_small_table
from tests.readers.samples import workbook
from wind.errors import InputError
from wind.times import iso

CURVES = {
    "plain": b"speed,power\n3,0\n4.5,1500.5\n",
    "semicolons": "Kurve, geprüft\n\nspeed;power\n3;0\n4,5;1.500,5\n".encode("cp1252"),
    "UTF-16": "speed\tpower\r\n3\t0\r\n4.5\t1,500.5\r\n".encode("utf-16"),
    "spaces": b"# speed power\n3   0\n4,5   1500,5\n",
    "title and note": b"Curve A, rev. 2\n speed , power ,\n3,0,\n,,\n4.5,1500.5,\nMeasured in 2020,,\n",
    "workbook": workbook(Empty=[], Curve=[["Curve A"], ["speed", "power"], [3, 0], [4.5, 1500.5]]),
}


@pytest.mark.parametrize("form", CURVES)
def test_a_small_table_reads_the_same_however_it_was_saved(form):
    table = read_small_table("curve", CURVES[form])
    assert {name: numbers(table[name], "curve").tolist() for name in table} == {
        "speed": [3, 4.5],
        "power": [0, 1500.5],
    }


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("lots", "not a number"), ("", "missing"), ("1,500", "decimals or thousands")],
)
def test_a_bad_or_ambiguous_cell_is_named_with_its_line(cell, cause):
    table = read_small_table("curve", f"speed;power\n\n3;750\n4;{cell}\n5;800\n".encode())
    with pytest.raises(InputError, match=f"curve, line 4.*{cause}"):
        numbers(table["power"], "curve")


def test_points_mark_thousands_beside_decimal_commas_and_an_error_cell_is_no_remark():
    table = read_small_table("curve", b"a;b\n1;120,5\n2;1.000\n3;1 750,25\n#DIV/0!;2.000\n")
    assert numbers(table["b"], "curve").tolist() == [120.5, 1000, 1750.25, 2000]


def flags(text, **options):
    listed = read_flag_list("faults.csv", text.encode(), ReadOptions(**options))
    return [(f.target, iso(f.start)[:16], iso(f.end)[:16], f.reason, f.line) for f in listed]


@pytest.mark.parametrize(
    "text",
    [
        "Sensor,Start,Stop,Reason\nSpd,2020-04-03 02:00:00,2020-04-05 12:00,Icing",
        "Data Column\tFlag Name\tStart Time\tEnd Time\tTime Steps\n"
        "Spd\tIcing\t2020-04-03 02:00\t2020-04-05 12:00\t348\n",
    ],
)
def test_both_kinds_of_flag_list_are_read_in_the_stations_clock(text):
    assert flags(text, timezone="+02:00") == [
        ("Spd", "2020-04-03T00:00", "2020-04-05T10:00", "Icing", 2)
    ]


def test_a_flag_lists_date_order_is_evident_or_asked_for():
    text = "Sensor,Start,Stop,Reason\nAll,03/04/2020,05/04/2020,\n"
    with pytest.raises(InputError, match=r"line 2.*--date-order"):
        flags(text)
    assert flags(text, date_order="mdy")[0][1] == "2020-03-04T00:00"
    assert flags(text + "All,06/04/2020,13/04/2020,\n")[0][1] == "2020-04-03T00:00"


@pytest.mark.parametrize(
    ("row", "cause"),
    [("A,2020-01-02,2020-01-01,x", "not after"), ("A,soon,2020-01-01,x", "not a time"),
     ("A,2020-01-01,,x", "missing"), (",2020-01-01,2020-01-02,x", "No sensor")],
)  # fmt: skip
def test_a_bad_flag_is_refused_with_its_line(row, cause):
    with pytest.raises(InputError, match=f"faults.csv, line 2.*{cause}"):
        flags(f"Sensor,Start,Stop,Reason\n{row}\n")
