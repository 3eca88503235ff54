"""A series written in a random dialect reads back as it was."""

import gzip

import numpy as np
import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.readers.samples import read, workbook, zipped

NAMES = [
    ("Wind speed", "Wind direction"),
    ("WS", "WD"),
    ("Windgeschwindigkeit", "Windrichtung"),
    ("Vitesse du vent", "Direction du vent"),
    ("Velocidad", "Dirección"),
    ("windsnelheid", "windrichting"),
]
UNITS = {"m/s": 1, "knots": 1852 / 3600, "mph": 0.44704, "km/h": 1 / 3.6}
CLOCKS = [
    {"Timestamp": "%Y-%m-%d %H:%M:%S"},
    {"time": "%Y-%m-%dT%H:%M:%SZ"},
    {"Date/Time": "%m/%d/%Y %I:%M %p"},
    {"Datum": "%d.%m.%Y", "Uhrzeit": "%H:%M"},
    {"Date": "%d-%b-%y", "Time": "%H%M"},
    {"Fecha": "%d/%m/%Y", "Hora": "%H:%M:%S"},
    {"Date": "%d %B %Y", "Time": "%H:%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    {"Year": "%Y", "DOY": "%j", "Time": "%H:%M"},
    {"stamp": "%Y%m%d%H%M"},
]
FIXED = "fixed width"

dialects = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "step": st.sampled_from(["10min", "1h", "3h"]),
        "names": st.sampled_from(NAMES),
        "unit": st.sampled_from(list(UNITS)),
        "unit_row": st.booleans(),
        "clock": st.sampled_from(CLOCKS),
        "separator": st.sampled_from([",", ";", "\t", "|", FIXED]),
        "decimal": st.sampled_from(".,"),
        "quoted": st.booleans(),
        "missing": st.sampled_from(["", "NaN", "-999", "9999", "NA", "-"]),
        "direction_first": st.booleans(),
        "shuffled": st.booleans(),
        "title": st.booleans(),
        "notes": st.booleans(),
        "interruption": st.sampled_from([None, "blank", "header"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "container": st.sampled_from(["text", "text", "gzip", "zip", "workbook"]),
    }
)


def series(dialect):
    """Forty rows that start on a day above 12, so that their date order is evident."""
    random = np.random.default_rng(dialect["seed"])
    start = pd.Timestamp(random.integers(1995, 2024), random.integers(1, 13), 27, 22, tz="UTC")
    wind = pd.DataFrame(
        {
            "speed": random.weibull(2, 40).round(2) * 8,
            "direction": random.integers(0, 360, 40) * 1.0,
        },
        pd.date_range(start, periods=40, freq=dialect["step"]),
    )
    return wind.mask(random.random((40, 2)) < 0.1)


def rows_of(wind, dialect):
    def numbers(column, places):
        texts = (f"{x:.{places}f}".replace(".", dialect["decimal"]) for x in column)
        return [dialect["missing"] if text == "nan" else text for text in texts]

    columns = [[name, "", *wind.index.strftime(form)] for name, form in dialect["clock"].items()]
    measured = [
        [dialect["names"][0], dialect["unit"], *numbers(wind.speed / UNITS[dialect["unit"]], 4)],
        [dialect["names"][1], "°", *numbers(wind.direction, 0)],
    ]
    columns += measured[::-1] if dialect["direction_first"] else measured
    names, units, *body = map(list, zip(*columns, strict=True))
    joined = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]
    header = [names, units] if dialect["unit_row"] else [joined]
    if dialect["shuffled"]:
        np.random.default_rng(dialect["seed"]).shuffle(body)
    amid = {None: [], "blank": [[""] * len(names)], "header": header}[dialect["interruption"]]
    return [*header, *body[:25], *amid, *body[25:]]


def written(rows, dialect):
    above = ["Hill farm, mast 2", "Exported 2024-05-06 07:08", ""] * dialect["title"]
    below = ["", "Checked by the operator in 2024."] * dialect["notes"]
    if dialect["container"] == "workbook":
        return workbook(Wind=[*([line] for line in above), *rows, *([line] for line in below)])
    separator = dialect["separator"]
    if separator == FIXED:
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        lines = ["".join(map(str.rjust, row, widths)) for row in rows]
    else:
        quote = '"' * (dialect["quoted"] or separator == dialect["decimal"])
        lines = [separator.join(quote + cell + quote for cell in row) for row in rows]
    data = dialect["line_end"].join([*above, *lines, *below, ""]).encode(dialect["encoding"])
    packers = {"text": bytes, "gzip": gzip.compress, "zip": lambda d: zipped({"site.txt": d})}
    return packers[dialect["container"]](data)


@settings(max_examples=150, phases=[Phase.generate])
@given(dialects)
def test_a_series_reads_back_from_any_dialect(dialect):
    wind = series(dialect)
    reading = read(written(rows_of(wind, dialect), dialect))
    [cup], [vane] = reading.records.of_kind("speed"), reading.records.of_kind("direction")
    assert reading.records.frame.index.equals(wind.index)
    np.testing.assert_allclose(reading.records.frame[[cup.name, vane.name]], wind, atol=1e-4)
    assert (reading.rows, reading.skipped_lines, len(reading.records.channels)) == (40, 0, 2)
