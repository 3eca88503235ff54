"""The upload page, and its preview of how a file would be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from zoneinfo import available_timezones

import numpy as np
from flask import request

from readers.files import is_kept_unit
from readers.limits import MEGABYTE
from readers.options import ReadOptions
from readers.reading import Reading
from service.access.policy import current_policy, current_store
from service.access.uploads import read_upload
from service.pipeline.ingest.preview import preview_readings
from service.pipeline.operations.settings import inbox_of
from service.pipeline.stations.description import list_stations, station_ids
from service.report.series.thinning import thinned
from service.web.explorer import channel_order
from service.web.frame import render_page
from wind.arrays import Floats, Ints
from wind.channels import KEPT_UNITS, KINDS, Channel
from wind.directions import circular_mean
from wind.errors import InputError
from wind.units import SPEED_UNITS_MS

_MOST_READINGS = 3
_SPARK_WIDTH, _SPARK_HEIGHT = 100, 20


@dataclass(frozen=True)
class _Column:
    """A channel as it would be stored. `spark` is an SVG path of its values."""

    title: str
    channel: Channel
    count: int
    unit: str = ""
    low: float | None = None
    mean: float | None = None
    high: float | None = None
    spark: str = ""

    @property
    def converted(self) -> bool:
        return not is_kept_unit(self.channel.kind, self.channel.unit)


def upload_page() -> str:
    """Show the place to drop files, and the reading options."""
    store = current_store()
    limit = current_policy().upload_bytes
    return render_page(
        "upload.html",
        stations=list_stations(store),
        station=request.args.get("station", ""),
        zones=_zones(),
        units=[(unit, unit) for unit in SPEED_UNITS_MS],
        limit=limit,
        limit_mb=f"{limit / MEGABYTE:g}",
        inbox=inbox_of(store),
    )


def preview() -> str:
    """Read a file as ingestion would, and store nothing. A refusal is a preview too."""
    if "file" not in request.files:
        raise InputError("The request holds no file", field="file")
    name, data = read_upload(request.files["file"])
    station = request.form.get("station") or None
    try:
        readings = _readings(name, data, station)
    except InputError as error:
        return render_page("preview.html", refusal=error)
    shown = [(reading, _columns(reading)) for reading in readings[:_MOST_READINGS]]
    return render_page(
        "preview.html",
        refusal=None,
        shown=shown,
        others=[reading.station.id for reading in readings[_MOST_READINGS:]],
        station=station,
        known=station_ids(current_store()),
        kinds=KINDS,
        step_of=lambda reading: timedelta(seconds=reading.records.step_s),
    )


def _readings(name: str, data: bytes, station: str | None) -> list[Reading]:
    given = (request.form.get(key) or None for key in ("timezone", "stamp", "unit", "date_order"))
    timezone, stamp, unit, date_order = given
    options = ReadOptions(timezone, stamp, unit, date_order, tuple(request.form.getlist("column")))
    return preview_readings(current_store(), name, data, options, station)


def _columns(reading: Reading) -> Sequence[_Column]:
    records, titles = reading.records, dict(reading.columns)
    return [
        _column(titles.get(c.name, c.name), c, records.seconds, records.values(c.name))
        for c in sorted(records.channels, key=channel_order)
    ]


def _column(title: str, channel: Channel, seconds: Ints, values: Floats) -> _Column:
    present = values[~np.isnan(values)]
    if not len(present):
        return _Column(title, channel, 0)
    mean = circular_mean(present) if channel.is_bearing else float(present.mean())
    unit = KEPT_UNITS.get(channel.kind) or channel.unit or ""
    spread = float(present.min()), mean, float(present.max())
    return _Column(title, channel, len(present), unit, *spread, _spark(seconds, values))


def _spark(seconds: Ints, values: Floats) -> str:
    times, kept = thinned(seconds, values, _SPARK_WIDTH // 2)
    low, high = np.nanmin(kept), np.nanmax(kept)
    across = _SPARK_WIDTH * (times - seconds[0]) / max(np.ptp(seconds), 1)
    down = _SPARK_HEIGHT * (high - kept) / ((high - low) or 1)
    starts = np.isnan(np.append(np.nan, down[:-1]))
    points = zip(starts, across, down, strict=True)
    return "".join(f"{'LM'[bool(new)]}{x:.1f} {y:.1f}" for new, x, y in points if not np.isnan(y))


@cache
def _zones() -> list[str]:
    return ["UTC", *sorted(zone for zone in available_timezones() if "/" in zone)]
