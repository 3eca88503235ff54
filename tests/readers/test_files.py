import bz2
import gzip
import io
import lzma
import tarfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from readers import limits
from readers.files import load_bytes
from tests.readers.samples import read, read_all, speeds, told, workbook, zipped
from wind.errors import InputError

CLEAN = b"time,speed,direction\n2020-01-13 23:00,5.2,270\n2020-01-14 00:00,6,90\n"


def tarred(content):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        entry = tarfile.TarInfo("site.csv")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, tarred,
     lambda content: zipped({"in/site.csv.gz": gzip.compress(content)})],
)  # fmt: skip
def test_archives_are_known_by_their_bytes(pack):
    assert speeds(read(pack(CLEAN), "site.dat")) == [5.2, 6]


def test_each_member_is_a_station_and_other_files_are_passed_over():
    files = {"a.csv": CLEAN, "b.csv": CLEAN, "README.txt": "Hello", "__MACOSX/._a.csv": b"\0\5"}
    first, second = read_all(zipped(files), "all.zip")
    assert (first.station.id, second.station.id) == ("a", "b")
    assert told(first, "all.zip/README.txt")


def test_a_member_that_needs_an_option_refuses_the_archive_and_is_named():
    with pytest.raises(InputError, match=r"all\.zip/b\.csv, line 2.*--date-order"):
        read_all(zipped({"a.csv": CLEAN, "b.csv": "date,speed\n01/02/2020,5\n"}), "all.zip")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(CLEAN * 50)[:-12], "damaged"),
        (zipped({"a.csv": CLEAN})[:-30], "damaged"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}).replace(b"b.csv+", b"b.csv\xff"), "damaged"),
        (zipped({"xl/workbook.xml": "<"}), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (zipped({}), "empty"),
        (gzip.compress(b""), "empty"),
        (workbook(A=[]), "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)) * 8, "binary"),
        (b"CDF\x01" + bytes(40), "NetCDF"),
        (b"Dear reader,\nthere is no wind today.\n", "No records"),
        (b"time,speed\n", "No records"),
        (b"speed,direction\n5,200\n6,210\n", "No records"),
        (b"time,speed\n2020-01-01,\n2020-01-02,NaN\n", "Every value is missing"),
    ],
    ids=range(15),
)
def test_a_file_with_nothing_to_read_gets_a_clear_error(data, cause):
    with pytest.raises(InputError, match=rf"site\.csv.*{cause}"):
        read(data)


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (CLEAN + b"x" * (limits.LINE_BYTES + 1), "bytes in a line"),
        (b"time" + b",s" * limits.COLUMNS + b"\n", "columns"),
        (b"time,speed\n1810-01-01,5\n2090-01-01,6\n", "years"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(CLEAN)))), "inside each other"),
    ],
    ids=range(4),
)
def test_a_file_past_a_limit_is_refused(data, what):
    with pytest.raises(InputError, match=f"over the limit of .*{what}"):
        read(data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_an_archive_that_unpacks_too_large_is_refused(pack, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="when unpacked"):
        read(pack(CLEAN * 1000))


def test_a_cell_in_a_workbooks_far_corner_is_a_note():
    from openpyxl import Workbook

    book, stream = Workbook(), io.BytesIO()
    for row in (["time", "speed"], ["2020-01-01 00:00", 5], ["2020-01-01 01:00", 6]):
        book.active.append(row)
    book.active["XFD1048576"] = "x"
    book.save(stream)
    assert speeds(read(stream.getvalue())) == [5, 6]


def test_a_missing_empty_or_oversized_file_and_a_folder_are_named(tmp_path):
    (tmp_path / "empty").touch()
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, cause in [("gone", "no such"), ("empty", "empty"), ("huge", "limit"), ("", "folder")]:
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            load_bytes(tmp_path / name)


@given(st.lists(st.tuples(st.integers(0, len(CLEAN) * 2), st.binary(max_size=3)), max_size=6))
def test_damaged_text_gives_records_or_a_clear_error(damage):
    data = CLEAN * 2
    for at, junk in damage:
        data = data[:at] + junk + data[at + 1 :]
    try:
        readings = read_all(data)
    except InputError as error:
        readings = []
        assert "site.csv" in str(error)  # noqa: PT017
    assert all(reading.records.frame.index.is_monotonic_increasing for reading in readings)
