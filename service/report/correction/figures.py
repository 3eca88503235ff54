"""Measured against reference and corrected wind, after Argent (2015), figures 26 to 28.

`winds` is a table from `service.pipeline.correction.mcp.hourly_winds`. In `paired` it is cut to the
hours that have all three speeds, and its stamps are in local standard time.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from correction.long_term import LongTerm
from correction.scores import DIRECTION_BINS, SPEED_BINS, has_direction_or_calm, wind_bins
from correction.training_length import TrainingSkill
from service.report.blocks import Figure
from service.report.climate.figures import COMPASS
from service.report.plots import CORRECTED, OBSERVED, REFERENCE, axis, line, milliseconds
from wind.arrays import Floats, Ints
from wind.averaging import binned_means
from wind.series import WindSeries
from wind.times import MONTHS

_COLOURS = {"observed": OBSERVED, "reference": REFERENCE, "corrected": CORRECTED}
_LABELS = {"observed": "Measured", "reference": "Reference", "corrected": "Corrected"}
_SPEED = "Speed (m/s)"
_HOUR = "Hour (local standard time)"
# Mean directions often coincide, and so must show through each other.
_MARKERS = ({"symbol": "circle-open", "size": 11}, {"symbol": "x", "size": 7}, {"size": 5})
# A month is drawn when it has this many hours, about two thirds.
_MONTH_HOURS = 480
_ARROW_EVERY_H = 2


def speed_histogram(paired: pd.DataFrame) -> Figure:
    """The share of hours in each 1 m/s of speed."""
    speeds = paired.xs("speed", axis=1, level=1)
    edges = np.arange(np.floor(speeds.max(axis=None)) + 2)
    shares = {name: 100 * np.histogram(speeds[name], edges)[0] / len(speeds) for name in _COLOURS}
    layout = {"xaxis": axis(_SPEED), "yaxis": axis("Share of hours (%)")}
    return Figure("Distribution of speeds", _lines(edges[:-1] + 0.5, shares), layout, half=True)


def scatter_by_day(paired: pd.DataFrame) -> Figure:
    """Daily mean speeds of both estimates against the measured."""
    days = paired.xs("speed", axis=1, level=1).resample("D").mean().dropna()
    top = [0, float(days.max(axis=None))]
    traces = [line("Equal", top, top, OBSERVED, line={"width": 1}, showlegend=False)]
    for name in ("reference", "corrected"):
        marker = {"color": _COLOURS[name], "size": 4, "opacity": 0.6}
        points = {"x": days["observed"].to_numpy(), "y": days[name].to_numpy(), "marker": marker}
        traces.append({"type": "scatter", "mode": "markers", "name": _LABELS[name], **points})
    layout = {"xaxis": axis("Measured (m/s)"), "yaxis": axis("Estimated (m/s)")}
    return Figure("Daily means", traces, {**layout, "hovermode": "closest"}, half=True)


def cycles(paired: pd.DataFrame, quantity: str) -> list[Figure]:
    """The mean `speed` or `direction` in each month, and in each hour of the day."""
    bearing = quantity == "direction"
    values = paired.xs(quantity, axis=1, level=1).dropna()
    style = {"mode": "markers"} if bearing else {"mode": "lines+markers", "marker": {"size": 4}}
    y = axis("Direction", range=[0, 360], **COMPASS) if bearing else axis(_SPEED)
    figures = []
    for title, bins, names, x in (
        ("Seasonal", values.index.month - 1, MONTHS, {"type": "category"}),
        ("Diurnal", values.index.hour, range(24), axis(_HOUR, dtick=3)),
    ):
        means = {n: _means(bins.to_numpy(), values[n], len(names), bearing) for n in _COLOURS}
        traces = _lines(list(names), means, **style)
        for trace, marker in zip(traces, _MARKERS if bearing else (), strict=False):
            trace["marker"] = marker
        layout = {"xaxis": x, "yaxis": y}
        figures.append(Figure(f"{title} cycle of {quantity}", traces, layout, half=True))
    return figures


def monthly_means(winds: pd.DataFrame) -> Figure:
    """Every month of the long-term period."""
    months = winds.xs("speed", axis=1, level=1).resample("MS")
    means = months.mean().where(months.count() >= _MONTH_HOURS)
    values = {name: means[name].to_numpy() for name in ("reference", "corrected", "observed")}
    traces = _lines(milliseconds(means.index), values, line={"width": 1.5})
    traces[-1].update(mode="lines+markers", marker={"size": 4})
    layout = {"xaxis": {"type": "date"}, "yaxis": axis(_SPEED)}
    return Figure("Monthly means", traces, layout, "Months that have two thirds of their hours.")


def yearly_means(period: LongTerm, caption: str) -> Figure:
    """The corrected years, over the long-term mean and its interval."""
    years, means = [y.year for y in period.years], [y.mean for y in period.years]
    ends = [years[0] - 0.5, years[-1] + 0.5]
    band = {"type": "rect", "x0": ends[0], "x1": ends[1], "y0": period.low, "y1": period.high}
    traces = [
        line("Long-term mean", ends, [period.mean] * 2, REFERENCE, line={"dash": "dot"}),
        line("Corrected", years, means, CORRECTED, mode="lines+markers"),
    ]
    layout = {
        "xaxis": {"tickformat": "d", "dtick": len(years) // 8 + 1},
        "yaxis": axis(_SPEED),
        "shapes": [{**band, "fillcolor": REFERENCE, "opacity": 0.15, "line": {"width": 0}}],
    }
    return Figure("Yearly means", traces, layout, caption, half=True)


def training_length(skills: Sequence[TrainingSkill]) -> Figure:
    """The errors outside training windows of each length."""
    months = [str(skill.months) for skill in skills]
    errors = {
        "RMSE of hours": ("rmse", CORRECTED),
        "Error of the mean": ("mean_error_abs", OBSERVED),
    }
    traces = [
        line(name, months, [getattr(skill, key) for skill in skills], colour, mode="lines+markers")
        for name, (key, colour) in errors.items()
    ]
    x, y = axis("Months of training", type="category"), axis("Error (m/s)", rangemode="tozero")
    caption = "Fitted to up to three unbroken stretches of each length, and scored on the rest."
    return Figure("Skill against training length", traces, {"xaxis": x, "yaxis": y}, caption, True)


def joint_histograms(paired: pd.DataFrame) -> Figure:
    """The shares of hours by speed and direction."""
    winds = {name: WindSeries.of(paired[name]) for name in _COLOURS}
    whole = np.logical_and.reduce([has_direction_or_calm(wind) for wind in winds.values()])
    counts = {
        name: np.bincount(wind_bins(wind)[whole], minlength=SPEED_BINS * DIRECTION_BINS)
        for name, wind in winds.items()
    }
    x = np.arange(DIRECTION_BINS) * 360 / DIRECTION_BINS
    top = max(int(np.flatnonzero(count)[-1]) for count in counts.values()) // DIRECTION_BINS + 1
    grids = {n: (100 * c / whole.sum()).reshape(SPEED_BINS, -1)[:top] for n, c in counts.items()}
    traces, layout = _panels(grids, x, np.arange(top) + 0.5, "%", COMPASS)
    caption = "The share of hours in each 1 m/s and 22.5°. Calms are in the bottom left cell."
    return Figure("Speed and direction", traces, {**layout, "yaxis": axis(_SPEED)}, caption)


def month_hour_means(paired: pd.DataFrame, with_directions: bool) -> Figure:
    """The mean wind in each hour of each month."""
    bins = ((paired.index.month - 1) * 24 + paired.index.hour).to_numpy()
    grids = {name: _means(bins, paired[name, "speed"], 288).reshape(12, 24) for name in _COLOURS}
    traces, layout = _panels(grids, np.arange(24), np.arange(12), "m/s", {"dtick": 6})
    for panel, name in enumerate(_COLOURS if with_directions else (), start=1):
        directions = _means(bins, paired[name, "direction"], 288, bearing=True)
        traces.append({**_arrows(directions), "xaxis": f"x{panel}"})
    y = {"tickvals": list(range(12)), "ticktext": MONTHS, "range": [11.5, -0.5], "zeroline": False}
    caption = "Hours of local standard time run across."
    caption += " Arrows fly with the mean wind." if with_directions else ""
    return Figure("Mean wind by month and hour", traces, {**layout, "yaxis": y}, caption)


def _lines(x: Any, values: Mapping[str, Floats], **style: Any) -> list[dict[str, Any]]:
    return [line(_LABELS[name], x, y, _COLOURS[name], **style) for name, y in values.items()]


def _means(bins: Ints, values: pd.Series, count: int, bearing: bool = False) -> Floats:
    means = binned_means(bins, values.to_numpy(), np.ones(len(bins)), bearing=bearing)
    return np.pad(means, (0, count - len(means)), constant_values=np.nan)


def _panels(
    grids: Mapping[str, Floats], x: Any, y: Any, unit: str, ticks: Mapping[str, Any]
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Set heat maps side by side, on one scale of colours."""
    scale = {"colorscale": "YlGnBu", "reversescale": True, "colorbar": {"title": {"text": unit}}}
    layout: dict[str, Any] = {"coloraxis": scale, "showlegend": False, "hovermode": "closest"}
    traces = []
    for place, (name, grid) in enumerate(grids.items()):
        cells = {"x": x, "y": y, "z": grid, "name": _LABELS[name], "hoverongaps": False}
        traces.append(
            {"type": "heatmap", **cells, "coloraxis": "coloraxis", "xaxis": f"x{place + 1}"}
        )
        half = (x[1] - x[0]) / 2
        layout[f"xaxis{place + 1 if place else ''}"] = axis(
            _LABELS[name],
            domain=[0.34 * place, 0.34 * place + 0.32],
            range=[x[0] - half, x[-1] + half],
            anchor="y",
            zeroline=False,
            **ticks,
        )
    return traces, layout


def _arrows(directions: Floats) -> dict[str, Any]:
    cells = np.flatnonzero(~np.isnan(directions) & (np.arange(288) % _ARROW_EVERY_H == 0))
    marker = {
        "symbol": "arrow",
        "angle": directions[cells] - 180,
        "size": 8,
        "color": "white",
        "line": {"color": "black", "width": 0.7},
    }
    place = {"x": cells % 24, "y": cells // 24}
    return {"type": "scatter", "mode": "markers", **place, "marker": marker, "hoverinfo": "skip"}
