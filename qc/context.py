"""The check context: the records that the checks read, and how they raise a flag."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from qc.inputs import CheckInput
from qc.settings import Settings
from qc.statistics.daily_means import Days
from qc.statistics.runs import Spells, Trace, trace_of
from wind.arrays import Floats, Ints, Mask
from wind.channels import Channel, Kind
from wind.flags import Flag, Severity, by_channel, covered
from wind.records import Records, height_gap
from wind.repairs import Repair
from wind.times import DAY_S, HOUR_S, epoch_seconds, timestamp

# A cup at rest reads its calibration's offset, which is below this (m/s).
REST_MS = 0.55
# Doubtful records no further apart than this make one `suspect` flag.
_BRIDGE_S = 3 * HOUR_S
# On a clear night, wind falls off towards the ground by a power law as steep as this.
_STABLE_SHEAR = 0.5
_REFERENCE_STEP_S = 6 * HOUR_S


class CannotRunError(Exception):
    """A check lacks what it needs. The message says what, to follow "could not run:"."""


class CheckContext:
    """The records less what earlier checks found `bad`, so that one fault is reported once."""

    def __init__(self, inputs: CheckInput, settings: Settings) -> None:
        self.inputs, self.settings = inputs, settings
        self.records: Records = inputs.records
        self.seconds, self.steps = self.records.seconds, self.records.steps_s
        self.days = Days(self.seconds)
        self.flags: list[Flag] = []
        # What the running check wants said beside its status, such as a period it cannot see.
        self.status_notes: list[str] = []
        self._values: dict[str, Floats] = {}
        self._shifts_s = np.zeros(len(self.seconds), dtype=np.int64)
        self._earlier: dict[int, Ints] = {}
        self._bearings: dict[str, Floats] = {}
        self._reference: dict[str, Floats] = {}

    def accept(self, flags: Sequence[Flag]) -> None:
        """Keep a check's flags, and hide its `bad` values from the checks that follow."""
        self.flags += flags
        # Later checks meet the reference at the right time, so a clock's fault is not also theirs.
        for repair in {f.repair for f in flags if f.repair and f.repair.shift_hours}:
            self._shifts_s[repair.covers(self.seconds)] = round(repair.shift_hours * HOUR_S)
            self._reference.clear()
        for name, bad in by_channel(f for f in flags if f.severity == "bad").items():
            values = self.values(self.records.channel(name))
            self._values[name] = np.where(covered(self.seconds, bad), np.nan, values)

    def sensors(self, kind: Kind) -> list[Channel]:
        """Return the mean channels of a kind that hold any value, highest first."""
        return [c for c in self.records.of_kind(kind) if c.name in self._filled]

    def anemometers(self) -> list[Channel]:
        """Return the anemometers, for a check that cannot run without one."""
        if anemometers := self.sensors("speed"):
            return anemometers
        raise CannotRunError("there is no anemometer")

    def others(self, channel: Channel) -> list[Channel]:
        """Return the other sensors of the same kind, nearest in height first."""
        rest = (c for c in self.sensors(channel.kind) if c != channel)
        return sorted(rest, key=lambda c: height_gap(c, channel))

    def values(self, channel: Channel) -> Floats:
        """Return a channel's values, one for each record; NaN where missing or found `bad`."""
        if channel.name not in self._values:
            self._values[channel.name] = self.records.values(channel.name)
        return self._values[channel.name]

    def possible(self, channel: Channel) -> Floats:
        """Return a channel's values less gross errors alone, for a check that names a cause."""
        gross = (f for f in self.flags if f.check == "gross" and f.severity == "bad")
        impossible = covered(self.seconds, (f for f in gross if f.channel == channel.name))
        return np.where(impossible, np.nan, self.records.values(channel.name))

    def trace(self, values: Floats) -> Trace:
        """Return values, one for each record, without their blanks."""
        return trace_of(self.seconds, values, self.steps)

    def spells(self, values: Floats, test: Callable[[Floats], Mask]) -> Spells:
        """Return the runs of values that pass a test. A few blanks do not end a run."""
        trace = self.trace(values)
        first, last = trace.runs(test(trace.values))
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
        for other in sorted(self.sensors(kind), key=lambda c: height_gap(c, channel)):
            if other != channel and (blank := np.isnan(found)).any():
                found = np.where(blank, read(other), found)
        return found

    def least_wind(self, channel: Channel) -> Floats:
        """Return the most wind that any other cup proves at a channel's height."""
        found = np.full(len(self.seconds), np.nan)
        for cup in self.sensors("speed"):
            if cup != channel:
                lower = channel.height_m / cup.height_m if channel.height_m and cup.height_m else 1
                found = np.fmax(found, self.values(cup) * min(1.0, abs(lower)) ** _STABLE_SHEAR)
        return found

    def bearings(self, vane: Channel) -> Floats:
        """Return a vane's directions as evidence about other sensors.

        What is left out (the impossible, calms, a day without movement) depends on no setting,
        so that a setting for directions never changes the flags on a speed.
        """
        if vane.name not in self._bearings:
            raw = self.records.values(vane.name)
            usable = (raw >= 0) & (raw <= 360)
            if cup := self.records.nearest(vane, "speed"):
                usable &= (raw != 0) | (self.records.values(cup.name) != 0)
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

    def unflagged(self, channel: Channel, *checks: str) -> Floats:
        """Return a channel's values, less those that the named checks have flagged so far."""
        found = (f for f in self.flags if f.channel == channel.name and f.check in checks)
        return np.where(covered(self.seconds, found), np.nan, self.values(channel))

    def note_gaps(self, values: Floats, lack: str) -> None:
        """Add a status note if over 5 % of the values are missing. `lack` ends the sentence."""
        if (share := np.isnan(values).mean()) > 0.05:
            self.status_notes.append(f"{share:.0%} of the records have no {lack}")

    def family(self, channel: Channel) -> list[Channel]:
        """Return a mean channel with its deviation and extremes; any other channel alone."""
        if channel.statistic != "mean":
            return [channel]
        sensor = (channel.kind, channel.sensor_name)
        return [c for c in self.records.channels if (c.kind, c.sensor_name) == sensor]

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
    ) -> list[Flag]:
        """Flag the marked records as events, each worded by `note` from its marked rows.

        A `bad` event covers nothing but marked values, and takes the sensor's other statistics
        with it. A `suspect` one bridges short pauses.
        """
        if not marks.any():
            return []
        if severity == "bad":
            kept = np.flatnonzero(marks | ~np.isnan(self.records.values(channel.name)))
            trace = Trace(self.seconds[kept], np.zeros(len(kept)), self.steps[kept])
            first, last = (kept[side] for side in trace.runs(marks[kept]))
        else:
            whole = Trace(self.seconds, self.values(channel), self.steps)
            first, last = whole.events(marks, _BRIDGE_S)
        channels = self.family(channel) if severity == "bad" else [channel]
        flags = []
        for a, b in zip(first, last, strict=True):
            words = note(a + np.flatnonzero(marks[a : b + 1]))
            flags += self.flag(channels, check, severity, self.row_period(a, b), words)
        return flags

    @cached_property
    def _filled(self) -> frozenset[str]:
        means = (c for c in self.records.channels if c.statistic == "mean" and c.kind != "other")
        return frozenset(c.name for c in means if not np.isnan(self.values(c)).all())
