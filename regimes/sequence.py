"""When each state occurs, how long it lasts, and what follows it."""

from dataclasses import dataclass

import numpy as np

from wind.arrays import Floats, Ints
from wind.times import DAY_S, HOUR_S, local_steps, time_index, usual_step


@dataclass(frozen=True, eq=False)
class Succession:
    """Statistics with a row for each state; NaN where there is nothing to count.

    `by_month` and `by_hour` (UTC) are the state's share of the times in each month and hour; daily
    fields have no `by_hour`. `persistence` is the chance that a state holds at the next step, and
    `transitions` the chance of each state at that step. A gap ends a spell and is no transition.
    """

    counts: Ints
    by_month: Floats
    by_hour: Floats | None
    mean_spell_hours: Floats
    longest_spell_hours: Floats
    transitions: Floats

    @property
    def frequency(self) -> Floats:
        """Each state's share of the times."""
        return np.asarray(self.counts / self.counts.sum())

    @property
    def persistence(self) -> Floats:
        """The chance that each state still holds one step later."""
        return self.transitions.diagonal()


def succession(seconds: Ints, states: Ints, count: int) -> Succession:
    """Describe states (from 0 up to `count`) at UTC `seconds`, in the units of `Succession`."""
    index, steps_s = time_index(seconds), local_steps(seconds)
    follows = np.diff(seconds) <= steps_s[:-1]
    starts = np.flatnonzero(np.concatenate([[True], ~follows | (np.diff(states) != 0)]))
    hours = np.add.reduceat(steps_s, starts) / HOUR_S
    longest = np.full(count, np.nan)
    np.fmax.at(longest, states[starts], hours)
    with np.errstate(invalid="ignore"):
        mean = np.bincount(states[starts], hours, count) / np.bincount(states[starts], None, count)
    is_daily = usual_step(seconds) >= DAY_S
    return Succession(
        np.bincount(states, minlength=count),
        _shares(index.month.to_numpy() - 1, 12, states, count).T,
        None if is_daily else _shares(index.hour.to_numpy(), 24, states, count).T,
        mean,
        longest,
        _shares(states[:-1][follows], count, states[1:][follows], count),
    )


def _shares(groups: Ints, group_count: int, states: Ints, count: int) -> Floats:
    """Return a row for each group, with the share of its members that are in each state."""
    table = np.bincount(groups * count + states, minlength=group_count * count).reshape(-1, count)
    with np.errstate(invalid="ignore"):
        return np.asarray(table / table.sum(axis=1, keepdims=True))
