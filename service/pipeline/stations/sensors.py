"""From columns to sensors. A sensor measures one thing at one height, under any column's name.

A column that moves to another height feeds another channel from then on. A column that takes over
from another feeds that one's channel, where there is no doubt about which.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from service.pipeline.stations.column_history import ColumnHistory, over, periods
from service.store.stations.channels import Feed, Question
from service.wording import cell
from wind.channels import Channel, Mounting, same_height
from wind.directions import direction_difference
from wind.intervals import ALL_TIME, Interval, difference, intersection, moments_of, union
from wind.times import timestamp
from wind.wording import listed

# Booms further apart than this carry different sensors. Names give them to the nearest 45°.
_SAME_BOOM_DEG = 30.0

# Whether two columns have the same values during an interval.
Agree = Callable[[str, str, Interval], bool]
_Dated = list[tuple[Interval, Mounting]]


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
    mountings: _Dated = field(default_factory=list)
    logged: list[Interval] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.history.column.name

    @property
    def line(self) -> str:
        """The name that joined columns share."""
        return self.history.settings.same_as or self.name

    @property
    def is_loose(self) -> bool:
        """Whether it is left to the evidence which sensor it continues."""
        said = self.history.settings
        return self.history.column.kind != "other" and not said.separate and not said.same_as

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
        found: list[list[_Placing]] = []
        doubts: list[tuple[_Placing, list[list[_Placing]]]] = []
        for alike in groups.values():
            found += self._sensors(alike, doubts)
        owners = _name_owners(placings)
        names = {parts[0]: self._named(parts, owners) for parts in found}
        self.questions += (_question(new, [names[p[0]] for p in free]) for new, free in doubts)

    def _sensors(
        self, alike: Sequence[_Placing], doubts: list[tuple[_Placing, list[list[_Placing]]]]
    ) -> list[list[_Placing]]:
        """Gather placings that measure one thing, and note those that may continue several."""
        # Columns that all began together continue none, and a lidar has hundreds.
        if len({p.start for p in alike}) == 1 and all(p.line == p.name for p in alike):
            return [[placing] for placing in alike]
        sensors: list[list[_Placing]] = []
        # Those that could still continue some other column.
        loose = [p for p in alike if p.is_loose]
        for new in alike:
            joined = (
                s for s in sensors if any(p.line == new.line and _at_one_height(p, new) for p in s)
            )
            parts = next(joined, None)
            free = (
                [s for s in sensors if _may_continue(s, new)] if new.is_loose and not parts else []
            )
            if len(free) == 1:
                rivals = (p for p in loose if p.line != new.line and p not in free[0])
                is_contested = any(
                    _may_continue(free[0], p) and intersection(p.logged, new.logged) for p in rivals
                )
                if not is_contested and self._is_evident(free[0], new, alone=len(sensors) == 1):
                    parts = free[0]
            if parts:
                new.mountings = _with_instrument(new.mountings, parts[-1].mountings)
                parts.append(new)
                loose = [p for p in loose if p is not new]
                continue
            sensors.append([new])
            if free and new.history.column.statistic == "mean":
                doubts.append((new, free))
        return sensors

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

    def _named(self, parts: list[_Placing], owners: Collection[_Placing]) -> str:
        name = next((part.line for part in parts if part in owners), None)
        if name is None or name in self.channels:
            line, height_m = parts[0].line, parts[0].first.height_m
            name = line if height_m is None else f"{line}@{height_m:g}m"
            while name in self.channels or name in self._columns:
                name += "'"
        self.channels[name] = parts
        return name


def _name_owners(placings: Sequence[_Placing]) -> set[_Placing]:
    """A column's name stays with the height at which it first came, whatever is added later."""

    def claim(p: _Placing) -> tuple[bool, bool, float]:
        came_first = any(start <= p.history.first_seen < end for start, end in p.during)
        return p.line == p.name, came_first, -p.start

    return set({p.line: p for p in sorted(placings, key=claim)}.values())


def _with_instrument(own: _Dated, before: _Dated) -> _Dated:
    """A column that continues a sensor has its instrument and calibration, or else its own."""
    found = []
    for whole, mounting in own:
        rest = [whole]
        for then, old in before:
            for during in intersection([whole], [then]):
                kept = replace(old, height_m=None, boom_deg=None, step_s=None)
                if (mounting.factor, mounting.offset, mounting.angle_deg) != (None, None, None):
                    kept = replace(kept, factor=None, offset=None, angle_deg=None)
                found.append((during, over(mounting, kept)))
                rest = difference(rest, [during])
        found += ((during, mounting) for during in rest)
    joined: _Dated = []
    for during, mounting in sorted(found, key=lambda pair: pair[0]):
        if joined and (joined[-1][0][1], joined[-1][1]) == (during[0], mounting):
            during = joined.pop()[0][0], during[1]
        joined.append((during, mounting))
    return joined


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
