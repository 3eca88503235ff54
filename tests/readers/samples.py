"""Small files written in the tests, and what came of reading them."""

import io
import zipfile

import numpy as np

from readers.files import read_file
from readers.options import ReadOptions
from wind.times import iso

KNOT = 1852 / 3600


def read_all(content, name="site.csv", remembered=None, **options):
    data = content.encode() if isinstance(content, str) else content
    earlier = remembered or ReadOptions()
    return read_file(name, data, ReadOptions(**options), lambda station: earlier)


def read(content, name="site.csv", **options):
    [reading] = read_all(content, name, **options)
    return reading


def times(reading):
    """The stamps in UTC, to the minute."""
    return [iso(moment)[:16] for moment in reading.records.frame.index]


def values(reading, name):
    """A channel's values, rounded, with None for a missing one."""
    return [None if np.isnan(x) else round(float(x), 3) for x in reading.records.values(name)]


def speeds(reading):
    return values(reading, reading.records.of_kind("speed")[0].name)


def directions(reading):
    return values(reading, reading.records.of_kind("direction")[0].name)


def told(reading, words):
    return any(words in warning for warning in reading.warnings)


def workbook(**sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
