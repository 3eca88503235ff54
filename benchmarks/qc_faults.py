"""Plants faults of random place and size in an hourly record."""

from dataclasses import dataclass, replace

import numpy as np

from wind.units import SPEED_UNITS_MS

MONTH = 30 * 24


@dataclass(frozen=True)
class Planted:
    """A check input with a fault on the `faulty` records of one channel, and what would undo it."""

    inputs: object
    channel: str
    faulty: np.ndarray
    size: float | None = None


def _span(inputs, rng, shortest, longest, *, beside_reference=False):
    seconds = inputs.records.seconds
    low = 48
    if beside_reference:
        low += seconds.searchsorted(inputs.reference.frame.index[0].timestamp())
    length = int(rng.integers(shortest, longest + 1))
    start = int(rng.integers(low, len(seconds) - length - 48))
    return slice(start, start + length)


def unit_change(inputs, speed, direction, rng):
    span = _span(inputs, rng, MONTH, 4 * MONTH)
    factor = 1 / SPEED_UNITS_MS[rng.choice(["knots", "mph", "km/h"])]
    speed[span] = (speed[span] * factor).round(1)
    return "speed", span, 1 / factor


def false_calm(inputs, speed, direction, rng):
    span = _span(inputs, rng, 24, 10 * 24)
    speed[span] = direction[span] = 0
    return "speed", span, None


def stuck_cup(inputs, speed, direction, rng):
    span = _span(inputs, rng, 12, 7 * 24)
    speed[span] = rng.choice(speed[speed > 0])
    return "speed", span, None


def stuck_vane(inputs, speed, direction, rng):
    span = _span(inputs, rng, 24, 10 * 24)
    direction[span] = rng.choice(direction[direction > 0])
    return "direction", span, None


def spikes(inputs, speed, direction, rng):
    rows = rng.choice(np.arange(10, len(speed) - 10, 10), 20, replace=False)
    speed[rows] += rng.uniform(8, 30, len(rows)).round(1)
    return "speed", rows, None


def _spread(inputs, speed, rng, times):
    span = _span(inputs, rng, MONTH, MONTH)
    mean = np.nanmean(speed[span])
    speed[span] = (mean + times * (speed[span] - mean)).clip(min=0).round(1)
    return "speed", span, None


def doubled_spread(inputs, speed, direction, rng):
    return _spread(inputs, speed, rng, 2)


def quartered_spread(inputs, speed, direction, rng):
    return _spread(inputs, speed, rng, 0.25)


def clock_shift(inputs, speed, direction, rng):
    span = _span(inputs, rng, MONTH, 4 * MONTH, beside_reference=True)
    hours = int(rng.integers(3, 13) * rng.choice([-1, 1]))
    for values in (speed, direction):
        values[span] = values[span.start + hours : span.stop + hours].copy()
    return "speed", span, hours


def vane_turn(inputs, speed, direction, rng):
    span = _span(inputs, rng, MONTH, 4 * MONTH, beside_reference=True)
    angle = int(rng.integers(30, 181) * rng.choice([-1, 1]))
    turned = (direction[span] + angle - 1) % 360 + 1
    direction[span] = np.where(direction[span] > 0, turned, direction[span])
    return "direction", span, -angle


def copied_month(inputs, speed, direction, rng):
    span = source = _span(inputs, rng, MONTH, MONTH)
    while abs(source.start - span.start) < MONTH:
        source = _span(inputs, rng, MONTH, MONTH)
    speed[span], direction[span] = speed[source], direction[source]
    return "speed", span, None


# Each kind of fault, and the checks that may claim it.
KINDS = {
    unit_change: ("level", "gross"),
    false_calm: ("calm",),
    stuck_cup: ("flat",),
    stuck_vane: ("flat",),
    spikes: ("step", "gross"),
    doubled_spread: ("variance",),
    quartered_spread: ("variance",),
    clock_shift: ("clock",),
    vane_turn: ("vane",),
    copied_month: ("duplicate",),
}


def plant(inputs, kind, seed):
    """Return the input with one fault of a kind in its speed or direction, or both."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind), len(inputs.records.seconds)])
    records = inputs.records
    speed, direction = (records.values(name).copy() for name in ("speed", "direction"))
    channel, rows, size = kind(inputs, speed, direction, rng)
    changed = records.with_frame(records.frame.assign(speed=speed, direction=direction))
    faulty = np.zeros(len(speed), dtype=bool)
    faulty[rows] = True
    faulty &= ~np.isnan(changed.values(channel))
    return Planted(replace(inputs, records=changed), channel, faulty, size)
