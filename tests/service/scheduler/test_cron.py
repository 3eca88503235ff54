from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.scheduler.cron import cron_trigger
from wind.errors import InputError

NOW = datetime(2024, 1, 1, 12, 1, tzinfo=UTC)


def turns(schedule, count):
    trigger, moment = cron_trigger(schedule), NOW
    for _ in range(count):
        yield (moment := trigger.get_next_fire_time(None, moment + timedelta(seconds=1)))


# By the calendar: 1 January 2024 was a Monday. Weekdays and their either-or are crontab(5)'s.
@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("*/10 * * * *", "01-01 12:10, 01-01 12:20"),
        ("*/90 * * * *", "01-01 13:00, 01-01 14:00"),
        ("0 */24 * * *", "01-02 00:00, 01-03 00:00"),
        ("0 6 * * 0", "01-07 06:00, 01-14 06:00"),
        ("0 6 * * 7", "01-07 06:00, 01-14 06:00"),
        ("0 6 * * sun-sun", "01-07 06:00, 01-14 06:00"),
        ("0 6 * * sat-sun", "01-06 06:00, 01-07 06:00, 01-13 06:00"),
        ("0 6 * * 1-5/2", "01-03 06:00, 01-05 06:00, 01-08 06:00"),
        ("0 6 * * 1/2", "01-03 06:00, 01-05 06:00, 01-07 06:00, 01-08 06:00"),
        ("0 6 10 * Fri", "01-05 06:00, 01-10 06:00"),
        ("0 6 */2 * fri", "01-05 06:00, 01-19 06:00"),
        ("0 6 30 feb fri", "02-02 06:00"),
        ("0 6 last * *", "01-31 06:00, 02-29 06:00"),
        ("00 06 1 JAN-dec/6 *", "07-01 06:00"),
        ("@midnight", "01-02 00:00"),
        ("@weekly", "01-07 00:00"),
        ("@yearly", "01-01 00:00"),
        ("@annually", "01-01 00:00"),
    ],
)
def test_a_schedule_means_what_it_does_to_cron(schedule, expected):
    found = turns(schedule, expected.count(",") + 1)
    assert ", ".join(f"{turn:%m-%d %H:%M}" for turn in found) == expected


def test_reboot_has_no_turn_after_the_one_at_the_start():
    assert cron_trigger("@reboot").get_next_fire_time(NOW, NOW) is None


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        ("often", "five fields"),
        ("0 0 6 * * *", "five fields"),
        ("61 * * * *", "minute"),
        ("1,,2 * * * *", "minute"),
        ("* * 0 * *", "day"),
        ("* * * mon *", "month"),
        ("* * * * 8", "weekday"),
        ("* * * * 5-2", "weekday"),
        ("* * * * */0", "weekday"),
        ("0 0 30 2 *", "never comes"),
    ],
)
def test_a_schedule_that_cannot_run_is_refused_with_the_field_at_fault(schedule, cause):
    with pytest.raises(InputError, match=f"cron's form: .*{cause}"):
        cron_trigger(schedule)


@st.composite
def field(draw, low, high, names=""):
    """Return a field's text, and the numbers that it was written from."""

    def spelt(number):
        return draw(st.sampled_from([str(number), *names.split()[number - low :][:1]]))

    terms, numbers = [], set()
    for _ in range(draw(st.integers(1, 2))):
        first, last = sorted(draw(st.integers(low, high)) for _ in range(2))
        step = draw(st.integers(1, high + 2))
        text, meant = draw(
            st.sampled_from(
                [
                    ("*", range(low, high + 1)),
                    (f"*/{step}", range(low, high + 1, step)),
                    (spelt(first), [first]),
                    (f"{spelt(first)}-{spelt(last)}", range(first, last + 1)),
                    (f"{spelt(first)}-{spelt(last)}/{step}", range(first, last + 1, step)),
                ]
            )
        )
        terms.append(text)
        numbers |= set(meant)
    return ",".join(terms), sorted(numbers)


@given(
    field(0, 59),
    field(0, 23),
    field(1, 31).filter(lambda day: day[1][0] < 29),
    field(1, 12, "jan feb mar apr may jun jul aug sep oct nov dec"),
    field(0, 7, "SUN Mon tue wed thu fri sat"),
)
def test_the_turns_are_the_minutes_that_pass_crons_own_test(minute, hour, day, month, weekday):
    joined = all if "*" in (day[0][0], weekday[0][0]) else any
    dates = (NOW + timedelta(days) for days in range(40 * 366))
    expected = (
        date.replace(hour=h, minute=m)
        for date in dates
        if date.month in month[1]
        and joined([date.day in day[1], date.isoweekday() % 7 in {n % 7 for n in weekday[1]}])
        for h in hour[1]
        for m in minute[1]
        if date.replace(hour=h, minute=m) > NOW
    )
    schedule = " ".join(text for text, _ in (minute, hour, day, month, weekday))
    assert all(a == b for a, b in zip(turns(schedule, 30), expected, strict=False))
