"""Evidence that a sudden or extreme wind is weather: what else the station saw at the time."""

from functools import partial

import numpy as np

from qc.context import CheckContext
from wind.arrays import Floats, Mask
from wind.channels import KEPT_UNITS, Channel, Kind
from wind.times import HOUR_S

# A squall or a front moves these within an hour by at least so much, and by more than this
# quantile of the station's hourly changes.
_LEAST_CHANGE: dict[Kind, float] = {"temperature": 1.0, "pressure": 1.0, "humidity": 15.0}
_UNUSUAL_QUANTILE = 0.95
# A storm builds up: the record before or after it has at least this share of its speed.
_STORM_SHARE = 0.6
# At longer steps than this, a record averages a storm away.
_STORM_STEP_S = 6 * HOUR_S


def usual_changes(context: CheckContext) -> dict[str, float]:
    """Return the largest ordinary hourly change of each thermometer, barometer and hygrometer."""

    def find(channel: Channel) -> float:
        values = context.values(channel)
        sizes = np.abs(values - values[context.rows_before(max(HOUR_S, context.step_s))])[::3]
        sizes = sizes[~np.isnan(sizes)]
        usual = np.quantile(sizes, _UNUSUAL_QUANTILE) if len(sizes) >= 30 else 0.0
        least = _LEAST_CHANGE[channel.kind]
        # The sun warms a desert quickly every morning, which must not hide its storms.
        return round(float(np.clip(usual, least, 2.5 * least)), 1)

    channels = [c for kind in _LEAST_CHANGE for c in context.sensors(kind)[:2]]
    return {c.name: context.learn("hourly change", c, partial(find, c)) for c in channels}


def air_changes(context: CheckContext, first: int, last: int) -> dict[str, float]:
    """Describe each sudden change of the air, from one record to the hour after another.

    Each has a weight: 1 if it is just unusual, and up to 2. Without sensors there is none.
    """
    hour = max(HOUR_S, context.step_s)
    stop = context.seconds.searchsorted(context.seconds[last] + int(1.25 * hour))
    before = context.rows_before(int(1.1 * hour))
    earlier = before[first:stop]
    found: dict[Kind, tuple[float, str]] = {}
    for name, usual in usual_changes(context).items():
        channel = context.records.channel(name)
        values = context.values(channel)
        changes = np.nan_to_num(values[first:stop] - values[earlier])
        # What was under way an hour before, such as the evening's cooling, is no squall's doing.
        under_way = np.nan_to_num(values[earlier[0]] - values[before[earlier[0]]])
        sizes = np.abs(changes) - np.clip(under_way * np.sign(changes), 0, usual)
        # A squall cools the air. Warming is more often the sun's than a foehn's.
        sizes /= np.where((changes > 0) & (channel.kind == "temperature"), 2 * usual, usual)
        if sizes.max() >= max(1, found.get(channel.kind, (0, ""))[0]):
            change = f"{changes[sizes.argmax()]:+.1f} {KEPT_UNITS[channel.kind]}"
            found[channel.kind] = min(sizes.max(), 2), f"the {channel.kind} changed by {change}"
    return {words: float(weight) for weight, words in found.values()}


def in_storm(context: CheckContext, speed: Floats, high: Mask) -> Mask:
    """Mark the runs of `high` speeds that the wind builds up to, or dies down from, gradually."""
    found = np.zeros(len(speed), dtype=bool)
    if not high.any() or context.step_s > _STORM_STEP_S:
        return found
    rows = np.flatnonzero(~np.isnan(speed))
    trace = context.trace(speed)
    pairs = trace.values[1:], trace.values[:-1]
    gradual = trace.joined & (np.minimum(*pairs) >= _STORM_SHARE * np.maximum(*pairs))
    # Each chain of gradual changes is a storm if it reaches down to speeds that are not high.
    chain = np.append(0, np.cumsum(~gradual))
    grounded = np.bincount(chain, ~high[rows]) >= 2
    found[rows] = grounded[chain] & high[rows]
    return found
