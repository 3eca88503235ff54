"""A few cells of a GRIB record in simple packing, without decoding the rest.

ecCodes takes a quarter of a millisecond to open any message, and decades of hours are a million
messages. The WMO's rule is short: value = (R + X × 2^E) / 10^D, with each X in the same width.
"""

import struct
from dataclasses import dataclass

import numpy as np

from wind.arrays import Floats, Ints

# Four bytes hold a number of this many bits, wherever in a byte it starts.
_WIDEST_BITS = 25


@dataclass(frozen=True, slots=True)
class SimplePacking:
    """R, E and D, the width of a number in bits, and where in the message the numbers start."""

    reference: float
    binary_scale: int
    decimal_scale: int
    bits: int
    start: int

    def values(self, message: bytes, cells: Ints) -> Floats | float:
        """Return the values at some positions in the record's own order."""
        if not self.bits:
            return self.reference
        first_bits = cells * self.bits
        # A word from every byte on. The four bytes that end a message keep the last one inside.
        words = np.ndarray((len(message) - self.start - 3,), ">u4", message, self.start, (1,))
        packed = words[first_bits >> 3] >> (32 - self.bits - (first_bits & 7)) & (2**self.bits - 1)
        scaled: Floats = self.reference + packed * 2.0**self.binary_scale
        return scaled * 10.0**-self.decimal_scale


def first_edition_packing(product: bytes, message: bytes, data_at: int) -> SimplePacking | None:
    """Return a GRIB 1 record's packing; None when it is left to ecCodes."""
    data = message[data_at : data_at + 11]
    has_bitmap, is_complex = product[7] & 0x40, data[3] & 0xD0
    if has_bitmap or is_complex:
        return None
    # IBM's floating point: a sign, a power of 16 less 64, and a fraction of 24 bits.
    size = int.from_bytes(data[7:10]) / 2**24 * 16.0 ** ((data[6] & 0x7F) - 64)
    reference = -size if data[6] & 0x80 else size
    scales = _signed(data[4:6]), _signed(product[26:28])
    return _supported(SimplePacking(reference, *scales, data[10], data_at + 11))


def second_edition_packing(sections: dict[int, bytes], data_at: int) -> SimplePacking | None:
    """Return a GRIB 2 record's packing; None when it is left to ecCodes."""
    about = sections[5]
    has_bitmap, is_complex = sections[6][5] != 255, about[9:11] != b"\0\0"
    if has_bitmap or is_complex:
        return None
    (reference,) = struct.unpack(">f", about[11:15])
    scales = _signed(about[15:17]), _signed(about[17:19])
    return _supported(SimplePacking(reference, *scales, about[19], data_at + 5))


def _supported(packing: SimplePacking) -> SimplePacking | None:
    # Writers disagree on whether a constant field takes the decimal scale.
    is_disputed = not packing.bits and packing.decimal_scale
    is_sane = max(abs(packing.binary_scale), abs(packing.decimal_scale)) < 200
    return packing if packing.bits <= _WIDEST_BITS and is_sane and not is_disputed else None


def _signed(pair: bytes) -> int:
    size = int.from_bytes(pair) & 0x7FFF
    return -size if pair[0] & 0x80 else size
