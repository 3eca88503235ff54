"""How much one file may hold. Each limit is far above real use, and is checked before the work."""

from wind.errors import InputError

MEGABYTE = 10**6

# Two years of a 30-channel mast at 10 minutes take 18 MB as text.
FILE_BYTES = 1000 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
# A workbook's cells pass through Python objects, so they cost about ten times those of text.
WORKBOOK_CELLS = 30_000_000
ARCHIVE_MEMBERS = 20_000
ARCHIVE_DEPTH = 3
LINES = 30_000_000
LINE_BYTES = 200_000
# A lidar with 20 heights writes about 250 columns.
COLUMNS = 2000
LINES_ABOVE_TABLE = 5000
TABLES = 5000
STATIONS = 5000
# Rows times channels, once the tables of one station are joined.
VALUES = 300_000_000
SPAN_YEARS = 200
FIRST_YEAR, LAST_YEAR = 1800, 2100


def check(amount: float, limit: int, what: str, line: int | None = None) -> None:
    """Refuse an `amount` of `what`, such as "columns", that is over its limit."""
    if amount > limit:
        raise InputError(
            f"It is over the limit of {limit:,} {what}", "Split it into smaller files", line=line
        )
