"""The records of a GRIB file, each as a message of its own.

NCEP packs u and v into one GRIB 2 message. ecCodes splits those only in a mode that is global to
the process and cannot seek, so the sections are regrouped here and ecCodes decodes the result.
"""

from dataclasses import dataclass
from datetime import UTC, datetime

from readers.grids.grib_packing import SimplePacking, first_edition_packing, second_edition_packing

_END = b"7777"
_REUSED_BITMAP = 254
_NO_BITMAP = 255


@dataclass(frozen=True, slots=True)
class Record:
    """One field at one time. Records with equal `header` differ only in run and values."""

    message: bytes
    header: bytes
    run_s: int
    packing: SimplePacking | None


def records_of(message: bytes) -> list[Record]:
    """Return the records in a message of edition 1 or 2. Raises ValueError if it is damaged."""
    if not message.endswith(_END):
        raise ValueError("a message has no end")
    return [_first_edition(message)] if message[7] == 1 else _second_edition(message)


def _first_edition(message: bytes) -> Record:
    product = message[8 : 8 + int.from_bytes(message[8:11])]
    after = 8 + len(product)
    has_grid = product[7] & 0x80
    grid = message[after : after + int.from_bytes(message[after : after + 3])] if has_grid else b""
    year = (product[24] - 1) * 100 + product[12]
    header = product[:12] + product[17:24] + product[25:] + grid
    packing = first_edition_packing(product, message, after + len(grid))
    return Record(message, header, _run_s(year, product[13:17]), packing)


def _second_edition(message: bytes) -> list[Record]:
    sections: dict[int, bytes] = {}
    records, bitmap, at = [], b"", 16
    while at < len(message) - len(_END):
        length, number = int.from_bytes(message[at : at + 4]), message[at + 4]
        if length < 5 or not 1 <= number <= 7:
            raise ValueError("a section is damaged")
        sections[number] = section = message[at : at + length]
        at += length
        if number == 6 and section[5] != _NO_BITMAP:
            sections[6] = bitmap = bitmap if section[5] == _REUSED_BITMAP else section
        if number == 7:
            records.append(_assembled(message[:8], sections))
    return records


def _assembled(start: bytes, sections: dict[int, bytes]) -> Record:
    body = b"".join(sections[number] for number in sorted(sections))
    message = start + (16 + len(body) + len(_END)).to_bytes(8) + body + _END
    origin = sections[1]
    header = start + origin[:12] + origin[19:] + sections.get(2, b"") + sections[3] + sections[4]
    packing = second_edition_packing(sections, len(message) - len(_END) - len(sections[7]))
    return Record(message, header, _run_s(int.from_bytes(origin[12:14]), origin[14:18]), packing)


def _run_s(year: int, rest: bytes) -> int:
    month, day, hour, minute = rest
    return int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp())
