"""Bytes in any usual encoding to UTF-8 with plain line ends."""

import codecs
import re
from unicodedata import normalize

from readers.columns.vocabulary import known_words
from readers.errors import NoTableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western first, since it wins a tie.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
)
_SAMPLE_BYTES = 65536
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1b]|\x00+")
_CONTROL_SHARE = 0.02
_AS_TEXT = "Export it as text with the maker's software"
AS_REFERENCE = "Give a grid to `windkeep reference add` or to --reference"
_BINARY_KINDS = {
    rb"(?s)GRIB...[\x01\x02]": ("GRIB", AS_REFERENCE),
    rb'"TOB[123]"': ("Campbell binary", "Convert it to TOA5 with CardConvert"),
    rb"%PDF-": ("PDF", "Ask for the table as text or as a workbook"),
    rb"7z\xbc\xaf|Rar!": ("7z or RAR", "Unpack it first"),
}


def to_utf8(data: bytes) -> bytes:
    """Return the text as UTF-8, with line feeds between its lines. Refuse what is not text."""
    # Each step takes the place of the last, so that a large file is not held three times.
    data = _recoded(data).removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.endswith((b"\x00", b"\x1a")):
        data = data.rstrip(b"\x00\x1a")
    if b"\x00" in data:
        # A logger that loses power leaves zeros in mid-line. The mark spoils the cut value.
        data = re.sub(rb"\x00+", "\ufffd".encode(), re.sub(rb"\n\x00+", b"\n", data))
    if not data.isascii():
        # Files that were joined end to end keep their marks, and web pages and macOS have their own
        # spaces and accents.
        data = data.replace(codecs.BOM_UTF8, b"").replace("\xa0".encode(), b" ")
        data = normalize("NFC", data.decode()).encode()
    if not data or data.isspace():
        raise NoTableError("The file is empty", "Check that it was copied whole")
    return data


def _recoded(data: bytes) -> bytes:
    sample = data[:_SAMPLE_BYTES]
    if wide := _wide_encoding(sample):
        return data.decode(wide, errors="replace").encode()
    _refuse_binary(sample)
    if data.removeprefix(codecs.BOM_UTF8).isascii():
        return data
    text = data.decode(errors="replace")
    spoilt = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - spoilt
    if spoilt <= sound:
        return text.encode() if spoilt else data
    page = max(_CODE_PAGES, key=lambda page: _sense(sample.decode(page, errors="replace")))
    return data.decode(page, errors="replace").encode()


def _wide_encoding(sample: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) * 0.4 and min(even, odd) < len(sample) * 0.02:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(sample: bytes) -> None:
    for magic, (kind, remedy) in _BINARY_KINDS.items():
        if re.match(magic, sample):
            raise NoTableError(f"This is a {kind} file, not a table of records", remedy)
    blank = sample.count(0) > len(sample) * 0.9
    if blank or len(_CONTROL.findall(sample)) > len(sample) * _CONTROL_SHARE:
        raise NoTableError("This is a binary file, not text or a workbook", _AS_TEXT)


def _sense(text: str) -> int:
    """Score a decoding by its degree signs and by the weather words that it spells."""
    words = set(re.findall(r"[^\W\d_]*[^\x00-\x7f][^\W\d_]*", text[:8192]))
    return bool(re.search(r'°[CF)\]"]|[(\[]°|\d° ?\d', text)) + sum(
        known_words(word) for word in words
    )
