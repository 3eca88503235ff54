"""Schedules in crontab's form, meaning what they mean to Vixie cron (crontab(5) and its entry.c).

APScheduler's own reading counts weekdays from Monday, limits steps, and wants both the day of the
month and the weekday to fit where cron wants either. So it is given plain lists of numbers.
"""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.date import DateTrigger

from service.home import SETTINGS_FILE
from wind.errors import InputError

_NICKNAMES = {
    "@hourly": "0 * * * *",
    **dict.fromkeys(("@daily", "@midnight"), "0 0 * * *"),
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    **dict.fromkeys(("@yearly", "@annually"), "0 0 1 1 *"),
}
_TERM = re.compile(r"(?:\*|(?P<first>\w+)(?:-(?P<last>\w+))?)(?:/(?P<step>\d+))?", re.ASCII)
_LEAP_YEAR = 2000


@dataclass(frozen=True)
class _Field:
    title: str
    low: int
    high: int
    names: str = ""

    def values(self, text: str) -> list[int]:
        try:
            return sorted({value for term in text.split(",") for value in self._term(term)})
        except ValueError:
            limits = f"{self.low} to {self.high}"
            raise ValueError(f"its {self.title} cannot be {text!r}, and runs {limits}") from None

    def _term(self, term: str) -> range:
        if not (parts := _TERM.fullmatch(term)):
            raise ValueError(term)
        first = self._number(parts["first"]) if parts["first"] else self.low
        # `5/10` is from 5 to the end, as in the BSDs' cron. Debian's refuses it.
        open_ended = not parts["first"] or parts["step"]
        last = self._number(parts["last"]) if parts["last"] else self.high if open_ended else first
        if self is _WEEKDAY and last == 0 < first:
            last = 7
        if not self.low <= first <= last <= self.high:
            raise ValueError(term)
        return range(first, last + 1, int(parts["step"] or 1))

    def _number(self, word: str) -> int:
        return int(word) if word.isdigit() else self.low + self.names.split().index(word)


_MINUTE, _HOUR, _DAY = _Field("minute", 0, 59), _Field("hour", 0, 23), _Field("day", 1, 31)
_MONTH = _Field("month", 1, 12, "jan feb mar apr may jun jul aug sep oct nov dec")
_WEEKDAY = _Field("weekday", 0, 7, "sun mon tue wed thu fri sat")


def cron_trigger(schedule: str) -> Any:
    """Return the trigger of a schedule, in UTC."""
    text = schedule.strip().lower()
    try:
        return DateTrigger(timezone=UTC) if text == "@reboot" else _trigger(text)
    except ValueError as error:
        raise InputError(
            f"The schedule {schedule!r} is not in cron's form: {error}",
            'Give minute, hour, day, month and weekday, like "*/10 * * * *" or "30 6 * * mon-fri"',
            file=SETTINGS_FILE,
        ) from None


def _trigger(text: str) -> Any:
    if len(fields := _NICKNAMES.get(text, text).split()) != 5:
        raise ValueError("it does not have five fields")
    minute, hour, day, month, weekday = fields
    months, days = _MONTH.values(month), [] if day == "last" else _DAY.values(day)
    times = {"minute": _MINUTE.values(minute), "hour": _HOUR.values(hour), "month": months}
    weekdays = {"day_of_week": sorted({(number - 1) % 7 for number in _WEEKDAY.values(weekday)})}
    dates: dict[str, Any] = {"day": days or [day]}
    exists = any(min(days, default=1) <= calendar.monthrange(_LEAP_YEAR, m)[1] for m in months)
    if day.startswith("*") or weekday.startswith("*"):
        if not exists:
            raise ValueError("that day never comes in that month")
        return _at(times | dates | weekdays)
    return OrTrigger([_at(times | weekdays), *([_at(times | dates)] if exists else [])])


def _at(fields: dict[str, Any]) -> Any:
    lists = {name: ",".join(map(str, values)) for name, values in fields.items()}
    return CronTrigger(**lists, timezone=UTC)
