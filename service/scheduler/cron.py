"""Schedules in crontab's form, meaning what they mean to cron."""

from datetime import UTC
from typing import Any

from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger

from service.home import SETTINGS_FILE
from wind.errors import InputError

_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat", "sun")
_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
}


def cron_trigger(schedule: str) -> Any:
    """Return the trigger of a schedule, in UTC.

    APScheduler's own reading counts weekdays from Monday, and wants both the day of the month and
    the weekday to fit where cron wants either.
    """
    try:
        minute, hour, day, month, weekday = _NICKNAMES.get(schedule, schedule).split()
        times = {"minute": minute, "hour": hour, "month": month, "timezone": UTC}
        names = ",".join(name for part in weekday.lower().split(",") for name in _weekdays(part))
        if day.startswith("*") or weekday.startswith("*"):
            return CronTrigger(day=day, day_of_week=names, **times)
        return OrTrigger([CronTrigger(day=day, **times), CronTrigger(day_of_week=names, **times)])
    except (ValueError, IndexError):
        raise InputError(
            f"The schedule {schedule!r} is not in cron's form",
            'Give minute, hour, day, month and weekday, like "*/10 * * * *" or "30 6 * * mon-fri"',
            file=SETTINGS_FILE,
        ) from None


def _weekdays(part: str) -> list[str]:
    span, _, step = part.partition("/")
    first, _, last = ("0-6" if span == "*" else span).partition("-")
    low, high = (int(d) if d.isdigit() else _WEEKDAYS.index(d) for d in (first, last or first))
    if not (days := range(low, (7 if last == "sun" else high) + 1, int(step or 1))):
        raise ValueError(part)
    return [_WEEKDAYS[day] for day in days]
