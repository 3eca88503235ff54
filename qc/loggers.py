"""Loggers at different time steps share a station, and each is checked on its own rows."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from wind.arrays import Floats, Ints, runs
from wind.channels import Channel
from wind.records import Records
from wind.times import local_steps

# A sensor is another logger's when at least this many of its values keep a wider step than the
# rows that they sit among, and that is its usual step or that of this share of its values.
_FEWEST_VALUES = 24
_LEAST_SHARE = 0.05


def by_logger(records: Records) -> list[list[str]]:
    """Group the channels' names by their time step, the finest first. Most stations have one."""
    steps: dict[str, tuple[int, int]] = {}
    groups: dict[tuple[int, int], list[str]] = defaultdict(list)
    for channel in sorted(records.channels, key=lambda c: c.statistic != "mean"):
        # A deviation or a gust goes with its mean.
        if channel.sensor_name not in steps:
            steps[channel.sensor_name] = _wider_step(records, channel)
        groups[steps[channel.sensor_name]].append(channel.name)
    return [groups[step] for step in sorted(groups)]


def logger_records(records: Records, names: Collection[str]) -> Records:
    """Return the rows in which the named channels have values.

    Other loggers' sensors come along as evidence, if they are of a kind that this one lacks.
    """
    own = [c for c in records.channels if c.name in names]
    kinds = {"other", *(c.kind for c in own)}
    lent = [c for c in records.channels if c.kind not in kinds and c.statistic == "mean"]
    frame = records.frame[[c.name for c in own]]
    rows = frame.notna().any(axis=1).to_numpy()
    held = {c.name: _held(records, records.values(c.name), records.seconds[rows]) for c in lent}
    return Records(frame[rows].assign(**held), (*own, *lent))


def _wider_step(records: Records, channel: Channel) -> tuple[int, int]:
    """Return a channel's own step and its offset, in minutes, if it skips rows by habit."""
    present = ~np.isnan(records.frame[channel.name].to_numpy())
    # Most channels skip no rows for long, which is quicker to see than their steps.
    first, stop = runs(np.diff(np.flatnonzero(present)) > 1)
    if channel.kind == "other" or (stop - first).max(initial=0) < _FEWEST_VALUES / 2:
        return 0, 0
    own = records.steps_of(channel.name)
    wider = present & (own >= 1.5 * records.steps_s)
    if (count := np.count_nonzero(wider)) < _FEWEST_VALUES:
        return 0, 0
    step = int(np.median(own[wider]))
    if count < _LEAST_SHARE * present.sum() and step > np.median(own[present]):
        return 0, 0
    return round(step / 60), round(np.median(records.seconds[wider] % step) / 60)


def _held(records: Records, values: Floats, seconds: Ints) -> Floats:
    """Return, at each stamp, the value whose interval holds it."""
    stamps, values = records.seconds[~np.isnan(values)], values[~np.isnan(values)]
    if not len(stamps):
        return np.full(len(seconds), np.nan)
    last = stamps.searchsorted(seconds, "right") - 1
    within = (last >= 0) & (seconds - stamps[last] < local_steps(stamps)[last])
    return np.where(within, values[last], np.nan)
