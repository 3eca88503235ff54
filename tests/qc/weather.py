"""Simulated stations, sound until a test harms them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from qc.inputs import CheckInput, Neighbour
from qc.suite import CHECKS, run_checks
from qc.thresholds import settings_for
from wind.channels import Channel
from wind.directions import from_components
from wind.flags import covered
from wind.records import Records
from wind.references import Reference
from wind.stations import Station
from wind.times import time_index
from wind.units import KNOT_MS

START_S = 1_577_836_800  # 2020-01-01


def swings(rng, size, memory):
    """Noise of unit deviation that forgets itself in `memory` steps."""
    kernel = np.exp(-np.arange(int(5 * memory) + 1) / memory)
    noise = rng.normal(size=size + len(kernel) - 1)
    return np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")


def stamps(size, step_s=3600):
    return time_index(START_S + np.arange(size) * step_s)


def plain(step_s=3600, **columns):
    """A station whose columns are named for their kind."""
    frame = pd.DataFrame(columns, dtype=float)
    frame.index = stamps(len(frame), step_s)
    return CheckInput(Station("test"), Records(frame, tuple(Channel(name, name) for name in frame)))


@cache
def airport(days=400, seed=0, *, knots=False, region=0):
    """Hourly records with a reference. Stations of one `region` share their weather."""
    size, shared, own = days * 24, np.random.default_rng(region), np.random.default_rng(seed + 99)
    u, v = (mean + 3.5 * swings(shared, size, 30) for mean in (1.5, 0.5))
    speed, direction = from_components(*(p + 0.9 * swings(own, size, 1.5) for p in (u, v)))
    if knots:
        speed = np.where(speed < 1.3, 0, (np.round(speed / KNOT_MS) * KNOT_MS).round(1))
        direction = np.where(speed > 0, (direction.round(-1) - 1) % 360 + 1, 0)
    station = plain(speed=speed.round(1), direction=direction.round())
    wide = dict(zip(("speed", "direction"), from_components(u, v), strict=True))
    return replace(station, reference=Reference("simulated", pd.DataFrame(wide, stamps(size))))


def with_weather(station, mean_c=12.0):
    """Add a thermometer and a barometer."""
    frame, rng = station.records.frame, np.random.default_rng(7)
    air = mean_c + 3 * swings(rng, len(frame), 60)
    frame = frame.assign(
        temperature=air.round(1), pressure=(1010 + 6 * swings(rng, len(frame), 200)).round(1)
    )
    added = (Channel(kind, kind) for kind in ("temperature", "pressure"))
    return replace(station, records=Records(frame, (*station.records.channels, *added)))


def among_neighbours(days=400, count=3):
    others = tuple(Neighbour(f"N{i}", airport(days, i).records) for i in range(1, count + 1))
    return replace(airport(days), reference=None, neighbours=others)


@cache
def mast(days=60):
    """10-minute records: twin cups at 80 m, one at 60 m, three vanes and a thermometer."""
    size, rng = days * 144, np.random.default_rng(5)
    speed, direction = from_components(*(5.5 * swings(rng, size, 100) for _ in "uv"))
    speed = speed + 1
    columns, channels = {}, []
    for name, height in (("north", 80), ("south", 80), ("low", 60)):
        mean = speed * (height / 80) ** 0.15 * rng.normal(1, 0.008, size)
        statistics = {"mean": mean, "sd": 0.1 * mean, "max": 1.3 * mean}
        for statistic, values in statistics.items():
            column = name if statistic == "mean" else f"{name}_{statistic}"
            columns[column] = values.round(3)
            channels.append(Channel(column, "speed", statistic, height, sensor=name))
    for name, height in (("vane", 78), ("vane58", 58), ("vane38", 38)):
        columns[name] = ((direction + rng.normal(0, 1.5, size)) % 360).round(1)
        columns[f"{name}_sd"] = rng.uniform(4, 9, size).round(2)
        channels.append(Channel(name, "direction", "mean", height))
        channels.append(Channel(f"{name}_sd", "direction", "sd", height, sensor=name))
    columns["air"] = (12 + 2 * swings(rng, size, 200)).round(2)
    channels.append(Channel("air", "temperature", height_m=2))
    return CheckInput(
        Station("mast"), Records(pd.DataFrame(columns, stamps(size, 600)), tuple(channels))
    )


def harmed(inputs, rows, **changes):
    """Set some rows of each named channel to a value, or to a function of what they held."""
    frame = inputs.records.frame.copy()
    for name, change in changes.items():
        values = frame[name].to_numpy(copy=True)
        values[rows] = change(values[rows]) if callable(change) else change
        frame[name] = values
    return with_frame(inputs, frame)


def with_frame(inputs, frame):
    channels = tuple(c for c in inputs.records.channels if c.name in frame)
    return replace(inputs, records=Records(frame, channels))


def outcome(inputs, *checks, **chosen):
    """Run the named checks, or all."""
    if checks:
        chosen["skip"] = tuple(name for name in CHECKS if name not in checks)
    return run_checks(inputs, settings_for(inputs.records, chosen))


def found(inputs, *checks, **chosen):
    return list(outcome(inputs, *checks, **chosen).flags)


def rows_of(inputs, flags, channel="speed", severity=None):
    """The records that the flags on a channel cover."""
    chosen = (f for f in flags if f.channel == channel and severity in (None, f.severity))
    return np.flatnonzero(covered(inputs.records.seconds, chosen)).tolist()


def ends(inputs, flag):
    """A flag's first record, and the one after its last."""
    return inputs.records.frame.index.searchsorted([flag.start, flag.end]).tolist()
