"""The objects of a Task 43 document: their texts, numbers and dates, checked as they are read."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from readers.clock.zones import offset_name
from readers.columns.numerals import number
from readers.options import ReadOptions
from readers.wording import quoted
from wind.errors import InputError
from wind.times import HOUR_S, parse_zone

Entry = dict[str, Any]

REMEDY = "Check the file against the data model's schema"
EVER, NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


def entries(entry: Entry, key: str) -> list[Entry]:
    """Return the objects that are listed under a key."""
    found = entry.get(key) or []
    if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
        raise InputError(f"{key} is not a list of objects", REMEDY)
    return found


def text_of(entry: Entry, key: str) -> str:
    """Return a value as text, which is empty for null."""
    return "" if entry.get(key) is None else str(entry[key]).strip()


def number_of(entry: Entry, key: str, limit: float = 1e5) -> float | None:
    """Return a number that is within ±`limit`, or None for null."""
    value = entry.get(key)
    if value is None:
        return None
    if isinstance(value, str) and (written := number(value)) is not None:
        value = written
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= limit:
        raise InputError(f"{key} cannot be {quoted(str(value))}", REMEDY)
    return float(value)


def _written(entry: Entry, key: str) -> datetime | None:
    if not (text := text_of(entry, key)):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{key} {quoted(text)} is not an ISO 8601 time", REMEDY) from None
    # Some writers put the year 1 or 9999 for an open end.
    return moment if 1 < moment.year < 9999 else None


@dataclass(frozen=True)
class LoggerClock:
    """A logger's settings over time: when each began on its own clock, its zone and its stamping.

    The model's times are in that clock.
    """

    settings: tuple[tuple[datetime, str | None, str | None], ...]

    @classmethod
    def of(cls, loggers: list[Entry]) -> "LoggerClock":
        """Read `logger_main_config`. What a setting leaves out stays as it was."""
        dated = (((_written(x, "date_from") or EVER).replace(tzinfo=None), x) for x in loggers)
        settings: list[tuple[datetime, str | None, str | None]] = []
        zone = stamp = None
        for start, logger in sorted(dated, key=lambda pair: pair[0]):
            hours = number_of(logger, "offset_from_utc_hrs", 14)
            zone = zone if hours is None else offset_name(hours * HOUR_S)
            at_end = text_of(logger, "timestamp_is_end_of_period").lower()
            stamp = {"true": "end", "false": "start"}.get(at_end, stamp)
            if (zone or stamp) and not (settings and settings[-1][1:] == (zone, stamp)):
                settings.append((start, zone, stamp))
        return cls(tuple(settings))

    def options(self, warnings: list[str]) -> ReadOptions:
        """Return the clock as reading options, with each period if it changed."""
        if len({start for start, _, _ in self.settings}) < len(self.settings):
            warnings.append(
                "Its loggers keep different clocks at one time, so none was set. Give --timezone "
                "and --stamp with each logger's files."
            )
            return ReadOptions()
        _, zone, stamp = self.settings[-1] if self.settings else (None, None, None)
        periods = (
            f"{start.isoformat(timespec='seconds')} {own or zone or 'UTC'} {at or ''}".strip()
            for start, own, at in self.settings
        )
        if len(self.settings) < 2:
            return ReadOptions(zone, stamp)
        return ReadOptions(zone or "UTC", stamp, clocks=tuple(periods))

    def period(self, entry: Entry) -> tuple[datetime, datetime]:
        """Return an entry's start and end in UTC; `EVER` and `NEVER` where they are open."""
        start, end = _written(entry, "date_from"), _written(entry, "date_to")
        return self._in_utc(start) or EVER, self._in_utc(end) or NEVER

    def in_force(self, dated: list[Entry], moment: datetime) -> Entry:
        """Return the entry that began last by a moment; an empty one if none had."""
        begun = [entry for entry in dated if self.period(entry)[0] <= moment]
        return max(reversed(begun), key=lambda entry: self.period(entry)[0], default={})

    def _in_utc(self, moment: datetime | None) -> datetime | None:
        if moment is None or moment.tzinfo:
            return moment and moment.astimezone(UTC)
        zones = [(start, zone) for start, zone, _ in self.settings if zone]
        begun = [zone for start, zone in zones if start <= moment] or [z for _, z in zones[:1]]
        return moment.replace(tzinfo=parse_zone(begun[-1] if begun else "UTC")).astimezone(UTC)
