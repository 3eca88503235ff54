"""The check context: the records that the checks read, and how they raise a flag."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from qc.inputs import CheckInput
from qc.sensor_layout import SensorLayout
from qc.statistics.daily_means import Days, correlation
from qc.statistics.runs import Spells, Trace, trace_of
from qc.thresholds import Settings
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel, Kind
from wind.flags import Flag, Severity, by_channel, covered
from wind.records import Records, height_gap
from wind.repairs import Repair
from wind.times import DAY_S, HOUR_S, epoch_seconds, timestamp

Value = TypeVar("Value")

# Doubtful records no further apart than this make one `suspect` flag.
_BRIDGE_S = 3 * HOUR_S
# On a clear night, wind falls off towards the ground by a power law as steep as this.
_STABLE_SHEAR = 0.5
_REFERENCE_STEP_S = 6 * HOUR_S
# The changes of two anemometers that average over the same minutes correlate at least this well.
_PEER_CORRELATION = 0.7
_SLIGHT_FACTOR = 1.25


class CannotRunError(Exception):
    """A check lacks what it needs. The message says what, to follow "could not run:"."""


class CheckContext(SensorLayout):
    """The records less what earlier checks found `bad`, so that one fault is reported once."""

    def __init__(self, inputs: CheckInput, settings: Settings) -> None:
        self.inputs, self.settings = inputs, settings
        self.records: Records = inputs.records
        self.seconds, self.steps = self.records.seconds, self.records.steps_s
        self.days = Days(self.seconds)
        self.flags: list[Flag] = []
        # What the running check wants said beside its status, such as a period it cannot see.
        self.status_notes: list[str] = []
        self.learnt: dict[str, Any] = dict(inputs.learnt)
        self.neighbour_traces: dict[str, Trace | None] = {}
        frame = self.records.frame
        self._raw: dict[str, Floats] = {
            name: np.asarray(column, dtype=np.float64) for name, column in frame.items()
        }
        self._values = dict(self._raw)
        self._flags_on: dict[str, list[Flag]] = defaultdict(list)
        self._shifts_s = np.zeros(len(self.seconds), dtype=np.int64)
        self._earlier: dict[int, Ints] = {}
        self._bearings: dict[str, Floats] = {}
        self._reference: dict[str, Floats] = {}
        self.step_s = self.learn("step", None, lambda: self.records.step_s)
        channels = self.records.channels
        super().__init__(channels, set(self.learn("filled", None, self._filled)))

    def learn(self, name: str, channel: Channel | None, find: Callable[[], Value]) -> Value:
        """Return something that only the whole record shows: as handed in, or else by `find`.

        A local check takes all such things from here, whether or not it has a use for them yet,
        so that it judges the last weeks alone as it would judge them in the whole record.
        """
        key = f"{name}:{channel.name}" if channel else name
        if key not in self.learnt:
            self.learnt[key] = find()
        found: Value = self.learnt[key]
        return found

    def accept(self, flags: Sequence[Flag]) -> None:
        """Keep a check's flags, and hide its `bad` values from the checks that follow."""
        self.flags += flags
        # Later checks meet the reference at the right time, so a clock's fault is not also theirs.
        for repair in {f.repair for f in flags if f.repair and f.repair.shift_hours}:
            self._shifts_s[repair.covers(self.seconds)] = round(repair.shift_hours * HOUR_S)
            self._reference.clear()
        for name, found in by_channel(flags).items():
            self._flags_on[name] += found
            if name in self._values and (bad := [f for f in found if f.severity == "bad"]):
                self._values[name] = np.where(
                    covered(self.seconds, bad), np.nan, self._values[name]
                )

    def anemometers(self) -> list[Channel]:
        """Return the anemometers, for a check that cannot run without one."""
        if anemometers := self.sensors("speed"):
            return anemometers
        raise CannotRunError("there is no anemometer")

    def peers(self, cup: Channel) -> list[Channel]:
        """Return the other anemometers that can contradict this one, record by record.

        A weather service may give one instrument's mean of the hour and of its last ten minutes.
        Those differ in every shower, and neither is wrong.
        """
        if self.step_s < HOUR_S / 2:
            return self.others(cup)

        def find() -> list[str]:
            unplaced = (c for c in self.others(cup) if height_gap(c, cup) in (0, np.inf))
            return [c.name for c in unplaced if not _change_alike(self.raw(cup), self.raw(c))]

        unlike = self.learn("other averaging", cup, find)
        return [other for other in self.others(cup) if other.name not in unlike]

    def raw(self, channel: Channel) -> Floats:
        """Return a channel's values as they were given, one for each record."""
        return self._raw[channel.name]

    def values(self, channel: Channel) -> Floats:
        """Return a channel's values, one for each record; NaN where missing or found `bad`."""
        return self._values[channel.name]

    def possible(self, channel: Channel) -> Floats:
        """Return a channel's values less gross errors alone, for a check that names a cause."""
        gross = (f for f in self._flags_on[channel.name] if f.check == "gross")
        return self._without(self.raw(channel), [f for f in gross if f.severity == "bad"])

    def unflagged(self, channel: Channel, *checks: str) -> Floats:
        """Return a channel's values, less those that the named checks have flagged so far."""
        found = [f for f in self._flags_on[channel.name] if f.check in checks and not _slight(f)]
        return self._without(self.values(channel), found)

    def statistic(self, channel: Channel, statistic: str) -> Floats | None:
        """Return another statistic of the same sensor, such as its gust, if there is one."""
        found = (c for c in self.family(channel) if c.statistic == statistic)
        return next(map(self.values, found), None)

    def trace(self, values: Floats) -> Trace:
        """Return values, one for each record, without their blanks."""
        return trace_of(self.seconds, values, self.steps)

    def spells(self, values: Floats, test: Callable[[Trace], Mask]) -> Spells:
        """Return the runs of values that pass a test. A few blanks do not end a run."""
        trace = self.trace(values)
        first, last = trace.runs(test(trace))
        rows = self.seconds.searchsorted(trace.seconds[[first, last]])
        return Spells(rows[0], rows[1], trace.durations(first, last))

    def rows_before(self, span_s: int) -> Ints:
        """Return, for each record, the earliest one that is at most `span_s` before it."""
        if span_s not in self._earlier:
            self._earlier[span_s] = np.searchsorted(self.seconds, self.seconds - span_s)
        return self._earlier[span_s]

    def nearest_values(self, channel: Channel, kind: Kind) -> Floats:
        """Return, for each record, the value of the nearest other sensor of `kind` that has one."""
        read = self.bearings if kind == "direction" else self.values
        found = np.full(len(self.seconds), np.nan)
        for other in self.near(channel, kind):
            if (blank := np.isnan(found)).any():
                found = np.where(blank, read(other), found)
        return found

    def least_wind(self, channel: Channel) -> Floats:
        """Return the most wind that any other anemometer proves at a channel's height."""
        found = np.full(len(self.seconds), np.nan)
        for cup in self.peers(channel) if channel.kind == "speed" else self.near(channel, "speed"):
            lower = channel.height_m / cup.height_m if channel.height_m and cup.height_m else 1
            found = np.fmax(found, self.values(cup) * min(1.0, abs(lower)) ** _STABLE_SHEAR)
        return found

    def bearings(self, vane: Channel) -> Floats:
        """Return a vane's directions as evidence about other sensors.

        What is left out (the impossible, calms, a day without movement) depends on no setting,
        so that a setting for directions never changes the flags on a speed.
        """
        if vane.name not in self._bearings:
            raw = self.raw(vane)
            usable = (raw >= 0) & (raw <= 360)
            for cup in self.near(vane, "speed")[:1]:
                usable &= (raw != 0) | (self.raw(cup) != 0)
            usable &= ~Trace(self.seconds, raw, self.steps).stuck(DAY_S, 11)
            self._bearings[vane.name] = np.where(usable, raw, np.nan)
        return self._bearings[vane.name]

    def reference(self, column: str) -> Floats:
        """Return a column of the reference at each record; NaN where there is none."""
        if column not in self._reference:
            self._reference[column] = self.reference_at(column, self.seconds + self._shifts_s)
        return self._reference[column]

    def reference_at(self, column: str, seconds: Ints) -> Floats:
        """Return a column of the reference at any stamps, interpolated but not across gaps."""
        reference = self.inputs.reference
        if reference is None or column not in reference.frame:
            return np.full(len(seconds), np.nan)
        values = np.asarray(reference.frame[column], dtype=np.float64)
        present = np.isfinite(values)
        stamps, values = epoch_seconds(reference.frame.index)[present], values[present]
        if len(stamps) < 2:
            return np.full(len(seconds), np.nan)
        if column == "direction":
            values = values - 360 * np.cumsum(np.round(np.diff(values, prepend=values[0]) / 360))
        found = np.interp(seconds, stamps, values, left=np.nan, right=np.nan)
        if (wide := np.diff(stamps) > _REFERENCE_STEP_S).any():
            before = (np.searchsorted(stamps, seconds, "right") - 1).clip(0, len(wide) - 1)
            found[wide[before] & (stamps[before] != seconds)] = np.nan
        return found % 360 if column == "direction" else found

    def note_gaps(self, values: Floats, lack: str) -> None:
        """Add a status note if over 5 % of the values are missing. `lack` ends the sentence."""
        if (share := np.isnan(values).mean()) > 0.05:
            self.status_notes.append(f"{share:.0%} of the records have no {lack}")

    def period(self, first_s: int, last_s: int) -> tuple[int, int]:
        """Return the start and end of the records from one stamp to another, both included."""
        row = int(self.seconds.searchsorted(last_s))
        end = last_s + self.steps[row]
        if row + 1 < len(self.seconds):
            end = min(end, self.seconds[row + 1])
        return int(first_s), int(end)

    def row_period(self, first: int, last: int) -> tuple[int, int]:
        """Return the start and end of the records from one row to another, both included."""
        return self.period(self.seconds[first], self.seconds[last])

    def day_period(self, first: int, stop: int) -> tuple[int, int]:
        """Return the start and end of `days` from index `first` up to `stop`."""
        return self.row_period(self.days.first_rows[first], self.days.first_rows[stop] - 1)

    def flag(
        self,
        channels: Iterable[Channel],
        check: str,
        severity: Severity,
        period: tuple[int, int],
        note: str,
        repair: Repair | None = None,
    ) -> list[Flag]:
        """Return one flag for each channel."""
        start, end = map(timestamp, period)
        return [Flag(c.name, check, severity, start, end, note, repair=repair) for c in channels]

    def flag_marks(
        self,
        channel: Channel,
        check: str,
        severity: Severity,
        marks: Mask,
        note: Callable[[Ints], str],
        bridge_s: int = _BRIDGE_S,
    ) -> list[Flag]:
        """Flag the marked records as events, each worded by `note` from its marked rows.

        A `bad` event covers nothing but marked values, and takes the sensor's other statistics
        with it. A `suspect` one bridges short pauses.
        """
        if not marks.any():
            return []
        if severity == "bad":
            kept = np.flatnonzero(marks | ~np.isnan(self.raw(channel)))
            trace = Trace(self.seconds[kept], np.zeros(len(kept)), self.steps[kept])
            first, last = (kept[side] for side in trace.runs(marks[kept]))
        else:
            whole = Trace(self.seconds, self.values(channel), self.steps)
            first, last = whole.events(marks, bridge_s)
        channels = self.family(channel) if severity == "bad" else [channel]
        flags = []
        for a, b in zip(first, last, strict=True):
            words = note(a + np.flatnonzero(marks[a : b + 1]))
            flags += self.flag(channels, check, severity, self.row_period(a, b), words)
        return flags

    def _without(self, values: Floats, flags: Sequence[Flag]) -> Floats:
        return np.where(covered(self.seconds, flags), np.nan, values) if flags else values

    def _filled(self) -> list[str]:
        means = (c for c in self.records.channels if c.statistic == "mean" and c.kind != "other")
        return [c.name for c in means if not np.isnan(self.raw(c)).all()]


def _slight(flag: Flag) -> bool:
    """Whether a flag is a change of level too small or too slow to mislead another check."""
    factor = flag.repair.factor if flag.repair else 1.0
    return flag.check == "level" and max(factor, 1 / factor) < _SLIGHT_FACTOR


def _change_alike(a: Floats, b: Floats) -> bool:
    """Whether two speeds rise and fall together from record to record, or too few tell."""
    turning = (a > 1) & (b > 1) & (a < 100) & (b < 100)
    changes = [np.diff(np.where(turning, speed, np.nan)).clip(-3, 3) for speed in (a, b)]
    return bool(np.isfinite(changes[0]).sum() < 100 or correlation(*changes) >= _PEER_CORRELATION)
