"""A station's wind and air, as the climate, the yield and the ranking need them."""

from dataclasses import dataclass, replace
from functools import cached_property

from climate.air_density import Air, AirReadings
from climate.mast import Mast
from service.pipeline.correction.stored import stored_correction
from service.pipeline.series.named import SERIES, SeriesRequest, load_series, staleness
from service.pipeline.series.station_data import load_station
from service.pipeline.stations.results import stored_result
from service.store.database.connection import Store
from service.store.references.series import list_references, read_reference
from service.store.series.blocks import ALWAYS, Period
from wind.channels import Kind
from wind.errors import InputError, Warnings
from wind.records import Records
from wind.references import Reference
from wind.sensors import SOUND_SHARE, choose_sensors
from wind.series import WindSeries, wind_series
from wind.setting_ranges import require_between, require_one_of
from wind.times import epoch_seconds

MEASURED = ("raw", "clean")
_UNCORRECTED = (
    "This is the reference, not corrected to any measurement. Its speeds may be tens of percent "
    "off, which no assumed uncertainty covers."
)
_LEAST_ERROR = (
    "The long-term series was fitted with --least-error and underestimates the variance, which "
    "distorts power density, yield and extremes. Correct again without it."
)


@dataclass(frozen=True)
class WindChoice:
    """Which wind to work on. What is None is chosen, and the result says how.

    `height_m` states the series' height, and `air_density` (kg/m³) replaces the station's own.
    Speeds under `calm_ms` are calm; by default that is the cut-in that the checks used.
    """

    series: str | None = None
    channel: str | None = None
    direction_channel: str | None = None
    period: Period = ALWAYS
    merge_cups: bool = False
    shear_channels: tuple[str, ...] = ()
    sectors: int = 12
    calm_ms: float | None = None
    height_m: float | None = None
    air_density: float | None = None
    reference_name: str | None = None

    def __post_init__(self) -> None:
        require_one_of(self.series, SERIES, "series")
        require_between(self.sectors, 4, 36, "The number of sectors", "sectors")
        require_between(self.calm_ms, 0, 5, "The calm threshold", "calm_ms", "m/s")
        require_between(self.height_m, 0.5, 1000, "The height", "height_m", "m")
        require_between(self.air_density, 0.6, 1.6, "The air density", "air_density", "kg/m³")
        self.period.require_order()


class Site:
    """A station seen through a choice of wind.

    `near_m` prefers the anemometer nearest that height. With `measured_first`, the default series
    is the measured one, not the long-term one.
    """

    def __init__(
        self,
        store: Store,
        station: str,
        choice: WindChoice,
        near_m: float | None = None,
        measured_first: bool = False,
    ) -> None:
        self._store, self._near_m, self.choice = store, near_m, choice
        self.data = load_station(store, station)
        self.correction = stored_correction(store, station)
        self._checks = stored_result(store, station, "qc")
        if measured_first:
            self.choice = replace(choice, series=choice.series or self._plain_series)

    @property
    def has_long_term(self) -> bool:
        """Whether a corrected series exists, and is of the anemometer that was asked for."""
        return self.correction is not None and self.choice.channel in (
            None,
            self._corrected_channel,
        )

    @property
    def best_series(self) -> str:
        """The series asked for, else the long-term one, else the measured, else the reference."""
        long_term = self.has_long_term and not self.choice.merge_cups
        return self.choice.series or ("corrected" if long_term else self._plain_series)

    @property
    def calm_ms(self) -> float:
        """The speed under which the wind is calm."""
        if self.choice.calm_ms is not None:
            return self.choice.calm_ms
        return float(self._checks.summary["limits"]["cut_in_ms"]) if self._checks else 0.0

    def wind(self, name: str, period: Period | None = None) -> WindSeries:
        """Return a series over the chosen period, or over another, ready for statistics."""
        found = self._measured() if name in MEASURED else self._modelled(name, period)
        series = wind_series(
            found.seconds,
            found.speed,
            found.direction,
            calm_below=self.calm_ms,
            offset=self.data.station.standard_offset,
            height_m=self.choice.height_m or found.height_m,
            modelled=name not in MEASURED,
        )
        return replace(series, channel=found.channel, direction_channel=found.direction_channel)

    def warnings(self, name: str) -> Warnings:
        """Say why a series may be out of date, or unfit for a climate or a yield."""
        if name == "reference":
            return (_UNCORRECTED,)
        stale = staleness(self._store, self.data.station.id, name)
        least_error = self.correction and self.correction.settings.least_error
        narrow = _LEAST_ERROR if least_error and name not in MEASURED else None
        return tuple(filter(None, (stale, narrow)))

    @cached_property
    def mast(self) -> Mast:
        """The measurements: of the chosen period, unless they only support a longer series."""
        self.data.require_values()
        period = self.choice.period if self.best_series in MEASURED else ALWAYS
        clean = self.data.clean.between(period.start, period.end)
        records = self._records.between(period.start, period.end)
        if not len(records.frame):
            raise InputError("There are no records in that period", "Widen it", field="start")
        # The checks say which sensors are sound, even when the raw values are asked for.
        judged = clean if _has_speeds(clean) else records
        anemometer = self.choice.channel or self._preferred_anemometer(judged)
        sensors = choose_sensors(judged, anemometer, self.choice.direction_channel)
        return Mast(records, sensors, self.data.station.standard_offset)

    @cached_property
    def air(self) -> Air:
        """The station's thermometers and barometers, then the reference's."""
        elevation = self.data.station.elevation_m
        # A reanalysis has its own ground, which may lie hundreds of metres from the station's.
        modelled_pressure = self._modelled_air("pressure") if elevation is None else ()
        return Air(
            temperatures=(*self._measured_air("temperature"), *self._modelled_air("temperature")),
            pressures=(*self._measured_air("pressure"), *modelled_pressure),
            elevation_m=elevation,
            stated=self.choice.air_density,
        )

    @property
    def _plain_series(self) -> str:
        return "reference" if not len(self.data.raw.frame) and self._reference else "clean"

    @property
    def _records(self) -> Records:
        return self.data.raw if self.choice.series == "raw" else self.data.clean

    @property
    def _corrected_channel(self) -> str | None:
        return self.correction.diagnostics.channel if self.correction else None

    @cached_property
    def _reference(self) -> Reference | None:
        with self._store.read() as connection:
            station = self.data.station.id
            known = list_references(connection, station)
            return read_reference(connection, station) if known else None

    def _preferred_anemometer(self, records: Records) -> str | None:
        counts = {c: records.duration_s(c.name) for c in records.of_kind("speed")}
        if near := self._near_m:
            enough = SOUND_SHARE * max(counts.values(), default=0)
            gaps = {c: abs(c.height_m - near) for c in counts if c.height_m and counts[c] >= enough}
            return min(gaps, key=lambda c: (gaps[c], -counts[c])).name if gaps else None
        # The measured and the long-term climate stand side by side, so they share a sensor.
        return next(
            (c.name for c in counts if c.name == self._corrected_channel and counts[c]), None
        )

    def _measured(self) -> WindSeries:
        mast = self.mast
        anemometer, vane = mast.sensors.anemometer, mast.sensors.vane
        channel, speed = anemometer.name, mast.records.values(anemometer.name)
        if anemometer.statistic != "mean":
            raise InputError(
                f"Channel {anemometer.name!r} holds a speed's {anemometer.statistic}, not its mean",
                f"The means: {', '.join(c.name for c in mast.records.of_kind('speed'))}",
                field="channel",
            )
        if self.choice.merge_cups:
            level = mast.merged_level()
            channel, speed = " + ".join(level.channels), level.speed
        wind = WindSeries(mast.records.seconds, speed, mast.direction, height_m=anemometer.height_m)
        return replace(wind, channel=channel, direction_channel=vane.name if vane else None)

    def _modelled(self, name: str, period: Period | None) -> WindSeries:
        request = SeriesRequest(
            name, period or self.choice.period, None, self.choice.reference_name
        )
        series = load_series(self._store, self.data.station.id, request)
        anemometer, vane = series.about.get("channel"), series.about.get("direction_channel")
        if period is None:
            self._refuse_other_sensors(name, anemometer, vane)
        heights = (c.height_m for c in self.data.raw.channels if c.name == anemometer)
        height = next(heights, series.about.get("height_m"))
        wind = WindSeries.of(series.frame)
        return replace(wind, height_m=height, channel=anemometer, direction_channel=vane)

    def _refuse_other_sensors(self, name: str, anemometer: str | None, vane: str | None) -> None:
        asked = self.choice
        same = asked.channel in (None, anemometer) and asked.direction_channel in (None, vane)
        if asked.merge_cups or not same:
            made_from = (
                " and ".join(filter(None, (anemometer, vane))) or "no channel of the station"
            )
            raise InputError(
                f"The {name} series is made from {made_from}, so other sensors cannot be chosen",
                "Use --series clean, or run `windkeep correct` with those channels",
                field="channel",
            )

    def _measured_air(self, kind: Kind) -> tuple[AirReadings, ...]:
        records = self._records
        fullest = sorted(records.of_kind(kind), key=lambda c: -records.frame[c.name].count())
        return tuple(
            AirReadings(c.name, records.seconds, records.values(c.name), c.height_m)
            for c in fullest
        )

    def _modelled_air(self, kind: Kind) -> tuple[AirReadings, ...]:
        if self._reference is None or kind not in self._reference.frame:
            return ()
        frame = self._reference.frame
        source = f"the reference's {kind}"
        return (AirReadings(source, epoch_seconds(frame.index), frame[kind].to_numpy(float)),)


def _has_speeds(records: Records) -> bool:
    return any(records.frame[c.name].count() for c in records.of_kind("speed"))
