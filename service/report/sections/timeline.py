"""The raw time series with the flags drawn on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from service.pipeline.loading import StationData
from service.report.blocks import Block, Figure, Section
from service.report.plots import OBSERVED, SEVERITY_COLOURS, axis, label, line
from service.report.thinning import thinned
from service.store.database import Store
from wind.arrays import Floats
from wind.channels import KEPT_UNITS, Channel, Kind
from wind.flags import SEVERITIES, Flag, by_channel, covered
from wind.records import Records

_BUCKETS = 900
_MOST_PANELS = 12
_PANEL_PX = 125
_TITLES: dict[Kind, str] = {"speed": "Anemometers", "direction": "Vanes"}
_SYMBOLS = {"bad": "x-thin", "suspect": "circle-open"}


def section(_store: Store, data: StationData) -> Section | None:
    """Draw each anemometer and vane, and mark the values that are flagged."""
    flags = by_channel(data.flags)
    blocks: list[Block] = []
    for kind, title in _TITLES.items():
        if channels := data.raw.of_kind(kind):
            blocks.append(_figure(title, data.raw, channels, flags))
    return Section("timeline", "Flags on the time series", blocks) if blocks else None


def _figure(
    title: str, raw: Records, channels: Sequence[Channel], flags: dict[str, list[Flag]]
) -> Figure:
    shown = channels[:_MOST_PANELS]
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"xaxis": {"type": "date", "anchor": f"y{len(shown)}"}}
    for place, channel in enumerate(shown):
        number = place + 1 if place else ""
        top = 1 - place / len(shown)
        settings = {"domain": [max(top - 0.88 / len(shown), 0), top], "fixedrange": True}
        if channel.is_bearing:
            settings["tickvals"] = [0, 180, 360]
        unit = KEPT_UNITS[channel.kind]
        layout[f"yaxis{number}"] = axis(f"{label(channel.name)}<br>{unit}", **settings)
        traces += [{**t, "yaxis": f"y{number}"} for t in _traces(raw, channel, flags[channel.name])]
    for trace in {trace["name"]: trace for trace in traces}.values():
        trace["showlegend"] = True
    caption = (
        "Raw values, thinned to the lowest and highest of each stretch so that no spike hides."
    )
    if len(shown) < len(channels):
        caption += f" These are the highest {len(shown)} of {len(channels)}."
    return Figure(title, traces, layout, caption, height=70 + _PANEL_PX * max(len(shown), 2))


def _traces(raw: Records, channel: Channel, flags: Sequence[Flag]) -> list[dict[str, Any]]:
    values = raw.values(channel.name)
    marked = {s: covered(raw.seconds, (f for f in flags if f.severity == s)) for s in SEVERITIES}
    marked["suspect"] &= ~marked["bad"]
    kept = line("kept", *_points(raw, np.where(marked["bad"], np.nan, values)), OBSERVED)
    kept["line"]["width"] = 0.8
    if channel.is_bearing:
        # The extremes of a direction are always near north, so a vane is sampled evenly instead.
        rows = np.flatnonzero(~marked["bad"])[:: len(values) // (3 * _BUCKETS) + 1]
        dots = {"mode": "markers", "marker": {"size": 2.5, "color": OBSERVED}}
        kept.update(dots, x=raw.seconds[rows] * 1000, y=values[rows])
    traces = [kept]
    for severity in reversed(SEVERITIES):
        if marked[severity].any():
            x, y = _points(raw, np.where(marked[severity], values, np.nan), _BUCKETS // 3)
            colour = SEVERITY_COLOURS[severity]
            marker = {"symbol": _SYMBOLS[severity], "size": 4, "color": colour}
            marker["line"] = {"width": 1, "color": colour}
            traces.append(line(severity, x, y, colour, mode="markers", marker=marker))
    return [{**trace, "legendgroup": trace["name"], "showlegend": False} for trace in traces]


def _points(raw: Records, values: Floats, buckets: int = _BUCKETS) -> tuple[Any, Floats]:
    seconds, kept = thinned(raw.seconds, values, buckets)
    return seconds * 1000, kept
