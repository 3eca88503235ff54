"""From columns to sensors. A sensor measures one thing at one height, under any column's name.

A column that moves to another height feeds another channel from then on. A column that takes over
from another feeds that one's channel, where there is no doubt about which.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from service.pipeline.stations.column_history import ColumnHistory, periods
from service.store.stations.channels import Feed, Question
from service.wording import cell
from wind.channels import Channel, Mounting, same_height
from wind.directions import direction_difference
from wind.intervals import ALL_TIME, Interval, intersection, moments_of, union
from wind.times import timestamp
from wind.wording import listed

# Booms further apart than this carry different sensors. Names give them to the nearest 45°.
_SAME_BOOM_DEG = 30.0

# Whether two columns have the same values during an interval.
Agree = Callable[[str, str, Interval], bool]


@dataclass(frozen=True)
class Sensors:
    """A station's channels, which columns feed them when, and what a person has to settle."""

    channels: tuple[Channel, ...]
    feeds: list[Feed]
    questions: tuple[Question, ...]


@dataclass(eq=False)
class _Placing:
    """A column while it stands at one height. `mean` is the sensor of a deviation or gust."""

    history: ColumnHistory
    mean: str | None
    mountings: list[tuple[Interval, Mounting]] = field(default_factory=list)
    logged: list[Interval] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.history.column.name

    @property
    def line(self) -> str:
        """The name that joined columns share."""
        return self.history.settings.same_as or self.name

    @property
    def during(self) -> list[Interval]:
        return union(during for during, _ in self.mountings)

    @property
    def start(self) -> float:
        return self.logged[0][0] if self.logged else inf

    @cached_property
    def first(self) -> Mounting:
        return next((m for during, m in self.mountings if during[1] > self.start), self.last)

    @cached_property
    def last(self) -> Mounting:
        end = self.logged[-1][1] if self.logged else inf
        return next(m for during, m in reversed(self.mountings) if during[0] < end)

    @property
    def measures(self) -> tuple[str, str, str | None]:
        return self.history.column.kind, self.history.column.statistic, self.mean


def find_sensors(histories: Mapping[str, ColumnHistory], agree: Agree) -> Sensors:
    """Sort the columns into channels. A channel takes the name of its earliest column."""
    sorter = _Sorter(histories, agree)
    has_mean = {
        name for name, h in histories.items() if h.column.sensor in histories.keys() - {name}
    }
    sorter.sort([p for n, h in histories.items() if n not in has_mean for p in _placings(h, [])])
    means: dict[str | None, list[Feed]] = {}
    for feed in (f for name, parts in sorter.channels.items() for f in _feeds(name, parts)):
        means.setdefault(feed.column, []).append(feed)
    others = (h for name, h in histories.items() if name in has_mean)
    sorter.sort([p for h in others for p in _placings(h, means.get(h.column.sensor, []))])
    order = {name: place for place, name in enumerate(histories)}
    found = sorted(sorter.channels.items(), key=lambda pair: min(order[p.name] for p in pair[1]))
    feeds = [feed for name, parts in found for feed in _feeds(name, parts)]
    return Sensors(
        tuple(_channel(name, parts) for name, parts in found),
        sorted(feeds, key=lambda feed: order[feed.column]),
        tuple(sorter.questions),
    )


def _placings(history: ColumnHistory, mean_feeds: Sequence[Feed]) -> list[_Placing]:
    """Cut a column's history where its height, or the channel of its mean, changes."""
    starts = sorted((feed.during[0], feed.channel) for feed in mean_feeds) or [(-inf, "")]
    edges = pairwise([-inf, *(start for start, _ in starts[1:]), inf])
    found: list[_Placing] = []
    for part, (_, mean) in zip(edges, starts, strict=True):
        for whole, mounting in periods(history.timeline):
            for during in intersection([whole], [part]):
                same = (p for p in found if (p.mean or "") == mean)
                height = mounting.height_m
                placing = next(
                    (p for p in same if same_height(p.mountings[0][1].height_m, height)), None
                )
                if placing is None:
                    found.append(placing := _Placing(history, mean or None))
                placing.mountings.append((during, mounting))
    for placing in found:
        placing.logged = intersection(placing.during, history.logged)
    return [placing for placing in found if placing.logged] or found[-1:]


class _Sorter:
    """Takes placings in order of time, and gives each to a channel."""

    def __init__(self, histories: Mapping[str, ColumnHistory], agree: Agree) -> None:
        self._columns, self._agree = histories.keys(), agree
        self.channels: dict[str, list[_Placing]] = {}
        self.questions: list[Question] = []

    def sort(self, placings: Sequence[_Placing]) -> None:
        groups: dict[object, list[_Placing]] = {}
        for placing in sorted(placings, key=lambda p: p.start):
            groups.setdefault(placing.measures, []).append(placing)
        for alike in groups.values():
            own: dict[str, list[_Placing]] = {}
            # Columns that all began together continue none, and a lidar has hundreds.
            together = len({p.start for p in alike}) == 1 and all(p.line == p.name for p in alike)
            for at, placing in enumerate(alike):
                name = None if together else self._continued(placing, own, alike[at + 1 :])
                name = name or self._new_name(placing)
                own[name] = self.channels[name] = [*own.get(name, ()), placing]

    def _continued(
        self, new: _Placing, channels: Mapping[str, list[_Placing]], later: Sequence[_Placing]
    ) -> str | None:
        """Return the channel that a placing continues; ask where that could be several."""
        for name, parts in channels.items():
            if any(p.line == new.line and _at_one_height(p, new) for p in parts):
                return name
        settings = new.history.settings
        if new.history.column.kind == "other" or settings.separate or not new.logged:
            return None
        free = {n: parts for n, parts in channels.items() if _may_continue(parts, new)}
        if len(free) == 1:
            [(name, parts)] = free.items()
            others = (p for p in later if p.line != new.line and _may_continue(parts, p))
            has_rival = any(intersection(p.logged, new.logged) for p in others)
            if not has_rival and self._is_evident(parts, new, alone=len(channels) == 1):
                return name
        if free and new.history.column.statistic == "mean" and not settings.same_as:
            self.questions.append(_question(new, list(free)))
        return None

    def _is_evident(self, parts: Sequence[_Placing], new: _Placing, *, alone: bool) -> bool:
        """Whether the heights, or the lack of any other sensor, make two columns one sensor."""
        for part in parts:
            shared = intersection(part.logged, new.logged)
            if not all(self._agree(part.name, new.name, during) for during in shared):
                return False
        if new.mean or None not in (parts[-1].last.height_m, new.first.height_m):
            return True
        side_by_side = any(part.history.beside & new.history.beside for part in parts)
        return alone and not side_by_side and _at_one_height(parts[-1], new)

    def _new_name(self, placing: _Placing) -> str:
        name = placing.line
        if name in self.channels and placing.first.height_m is not None:
            name = f"{name}@{placing.first.height_m:g}m"
        while name in self.channels or (name != placing.line and name in self._columns):
            name += "'"
        return name


def _at_one_height(old: _Placing, new: _Placing) -> bool:
    return same_height(old.last.height_m, new.first.height_m)


def _may_continue(parts: Sequence[_Placing], new: _Placing) -> bool:
    """Whether a channel had fallen silent for a column, and nothing says that they differ."""
    old, now = parts[-1].last, new.first
    if None not in (old.height_m, now.height_m) and not _at_one_height(parts[-1], new):
        return False
    booms = [boom for boom in (old.boom_deg, now.boom_deg) if boom is not None]
    if len(booms) == 2 and abs(direction_difference(*booms)) > _SAME_BOOM_DEG:
        return False
    logged = union(during for part in parts for during in part.logged)
    if not (shared := intersection(logged, new.logged)):
        return bool(logged and new.logged)
    # The last file of the old name and the first of the new may overlap.
    hands_over = len(shared) == 1 and logged[0][0] < new.start and logged[-1][1] < new.logged[-1][1]
    return hands_over and not any(part.history.beside & new.history.beside for part in parts)


def _question(new: _Placing, channels: Sequence[str]) -> Question:
    return Question(
        new.name,
        f"Column {new.name} begins on {cell(timestamp(new.start))} UTC, and may continue "
        f"{' or '.join(channels) if len(channels) < 3 else listed(channels)}. If it does, use "
        "`windkeep channel join`. If it is another sensor, use `windkeep channel split`.",
    )


def _shares(parts: Sequence[_Placing]) -> Iterator[tuple[_Placing, list[Interval]]]:
    """Share all time among a channel's columns: each has it from its values until another's."""
    runs = sorted((during, at) for at, part in enumerate(parts) for during in part.logged)
    owned: list[list[Interval]] = [[] for _ in parts]
    following = [*(start for (start, _), _ in runs[1:]), inf]
    for place, (((start, end), at), until) in enumerate(zip(runs, following, strict=False)):
        owned[at].append((start if place else -inf, max(end, until)))
    for part, own in zip(parts, owned, strict=True):
        yield part, intersection(union(own or [ALL_TIME]), part.during)


def _feeds(name: str, parts: Sequence[_Placing]) -> list[Feed]:
    return [Feed(part.name, name, during) for part, own in _shares(parts) for during in own]


def _channel(name: str, parts: Sequence[_Placing]) -> Channel:
    dated = sorted(
        (
            (during, replace(mounting, column=part.name))
            for part, own in _shares(parts)
            for whole, mounting in part.mountings
            for during in intersection([whole], own)
            if _has_records(during, part, mounting)
        ),
        key=lambda pair: pair[0],
    )
    latest = max(parts, key=lambda part: part.logged[-1][1] if part.logged else -inf)
    place = latest.last
    bare = Mounting(None, None, place.height_m, place.boom_deg, step_s=place.step_s, column=name)
    mountings = [replace(m, start=a, end=b) for during, m in dated for a, b in [moments_of(during)]]
    return replace(
        latest.history.column,
        name=name,
        height_m=place.height_m,
        boom_deg=place.boom_deg,
        sensor=latest.mean or latest.history.column.sensor,
        mountings=() if mountings == [bare] else tuple(mountings),
    )


def _has_records(during: Interval, part: _Placing, mounting: Mounting) -> bool:
    """Metadata often leave a minute between two configurations."""
    return during[1] - during[0] >= (mounting.step_s or 0) and bool(
        intersection([during], part.logged)
    )
