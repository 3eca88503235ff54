"""The plots of a wind climate."""

from itertools import pairwise
from typing import Any

import numpy as np

from climate.extremes import RETURN_YEARS, reduced_variate
from climate.shear import Shear
from climate.summary import ROSE_BANDS_MS, sector_labels
from climate.turbulence import FEWEST_IN_BIN, IEC_CLASSES, Turbulence, iec_limit
from service.pipeline.climate.wind_climate import SeriesClimate, StationClimate
from service.report.blocks import Figure
from service.report.climate.tables import FIT_NAMES
from service.report.plots import CORRECTED, GREY, OBSERVED, VERMILION, axis, line
from service.report.quantities import local_clock
from wind.times import MONTHS

_BAND_COLOURS = ("#d6e6f2", "#9ecae1", "#56a0d3", "#1b6ca8", "#123f6d", "#D55E00")
_LIGHT_TO_DARK = [[0, "#ffffd9"], [0.35, "#7fcdbb"], [0.65, "#1d91c0"], [1, "#081d58"]]
_SPEED = "Speed (m/s)"
COMPASS: dict[str, Any] = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"]}
# A month with less of its values is drawn hollow, as its mean may mislead.
_FULL_MONTH = 0.8

Trace = dict[str, Any]


def histogram(found: StationClimate) -> Figure:
    """Return the share of the time at each speed, with the Weibull fit."""
    traces: list[Trace] = []
    for side, colour in _coloured(found):
        figures, fit = side.figures, side.figures.weibull[found.fit]
        shares = 100 * np.array(figures.histogram)
        bars = {"x": np.arange(len(shares)) + 0.5, "y": shares.round(2), "opacity": 0.55}
        traces.append({"type": "bar", "name": side.title, "marker": {"color": colour}, **bars})
        if fit:
            edges = np.arange(0, len(shares) + 0.1, 0.2)
            curve = 100 * (1 - figures.calm_share) * np.diff(fit.cdf(edges)) / 0.2
            name = f"k {fit.k:.2f}, A {fit.A:.2f}"
            traces.append(line(name, (edges[1:] - 0.1).round(1), curve.round(3), colour))
    layout = {"xaxis": axis(_SPEED), "yaxis": axis("Time (% per m/s)"), "bargap": 0.1}
    caption = f"Lines are the Weibull fits ({FIT_NAMES[found.fit]}), which leave out the calms."
    return Figure("Distribution of speeds", traces, layout, caption)


def roses(found: StationClimate) -> list[Figure]:
    """Return roses of frequency by speed and of energy, for each series that has directions."""
    sides = [(side, colour) for side, colour in _coloured(found) if side.figures.by_sector]
    most = max((p.frequency for s, _ in sides for p in s.figures.by_sector), default=0.0)
    richest = max((p.energy_share for s, _ in sides for p in s.figures.by_sector), default=0.0)
    figures = [_frequency_rose(side, most) for side, _ in sides]
    for side, colour in sides:
        shares = [100 * part.energy_share for part in side.figures.by_sector]
        title = f"{side.title} energy rose"
        figures.append(Figure(title, [petals("Energy", shares, colour)], polar(richest), half=True))
    return figures


def cycles(found: StationClimate) -> list[Figure]:
    """Return the mean speed through the year and through the day, and both at once."""
    speed = axis(_SPEED, rangemode="tozero")
    hour = axis(f"Hour ({local_clock(found.utc_offset_hours)})", dtick=3)
    months = [
        line(s.title, MONTHS, [part.mean for part in s.figures.by_month], colour, **_DOTTED)
        for s, colour in _coloured(found)
    ]
    hourly = [(side, colour) for side, colour in _coloured(found) if side.figures.by_hour]
    figures = [Figure("Seasonal cycle", months, {"yaxis": speed}, half=bool(hourly))]
    if not hourly:
        return figures
    hours = [line(s.title, list(range(24)), s.figures.by_hour, c, **_DOTTED) for s, c in hourly]
    figures.append(Figure("Diurnal cycle", hours, {"xaxis": hour, "yaxis": speed}, half=True))
    grids = [np.array(side.figures.month_by_hour, dtype=np.float64) for side, _ in hourly]
    scale = {"zmin": np.nanmin(grids), "zmax": np.nanmax(grids), "colorscale": _LIGHT_TO_DARK}
    for (side, _), grid in zip(hourly, grids, strict=True):
        cells = {"type": "heatmap", "z": grid.round(2), "y": MONTHS, "colorbar": {"thickness": 12}}
        layout = {"xaxis": hour, "yaxis": {"autorange": "reversed"}}
        title = f"{side.title} speed by month and hour (m/s)"
        figures.append(Figure(title, [{**cells, **scale}], layout, half=len(hourly) > 1))
    return figures


def monthly_means(found: StationClimate) -> Figure:
    """Return the mean of every month of the record."""
    months = found.chosen.figures.monthly_means
    symbols = ["circle" if m.coverage >= _FULL_MONTH else "circle-open" for m in months]
    sizes = [3 if len(months) > 60 and symbol == "circle" else 7 for symbol in symbols]
    marker = {"symbol": symbols, "size": sizes, "opacity": 1, "line": {"width": 0}}
    x, y = [f"{m.month}-15" for m in months], [m.mean for m in months]
    traces = [line("Mean", x, y, OBSERVED, line={"width": 1.5}, marker=marker, **_DOTTED)]
    layout = {"xaxis": {"type": "date"}, "yaxis": axis(_SPEED, rangemode="tozero")}
    caption = f"A hollow point has under {100 * _FULL_MONTH:.0f} % of its month."
    return Figure("Monthly means", traces, layout, caption, height=300)


def turbulence_figure(turbulence: Turbulence) -> Figure:
    """Return the intensity at each speed, against the IEC classes."""
    bins = [b for b in turbulence.by_speed if b.count >= FEWEST_IN_BIN] or turbulence.by_speed
    speeds = [b.speed for b in bins]
    thin = {"line": {"width": 1, "dash": "dot"}, "showlegend": False, "mode": "lines+text"}
    traces = [
        line(
            f"IEC {name}",
            speeds,
            [100 * iec_limit(name, speed) for speed in speeds],
            GREY,
            text=[name, *[""] * (len(speeds) - 1)],
            textposition="middle left",
            **thin,
        )
        for name in IEC_CLASSES
    ]
    representative = [100 * b.representative for b in bins]
    traces.append(line("Mean", speeds, [100 * b.mean for b in bins], OBSERVED, **_DOTTED))
    traces.append(line("90th percentile", speeds, representative, VERMILION, **_DOTTED))
    layout = {"xaxis": axis(_SPEED), "yaxis": axis("Intensity (%)", rangemode="tozero")}
    caption = "The 90th percentile is what the dotted IEC 61400-1 classes limit."
    return Figure("Turbulence intensity", traces, layout, caption)


def shear_figures(shear: Shear, utc_offset_hours: float) -> list[Figure]:
    """Return the power law's exponent by sector and by hour."""
    views = (
        ("sector", axis("Direction (°)", dtick=90), 360, shear.by_sector),
        ("hour", axis(f"Hour ({local_clock(utc_offset_hours)})", dtick=3), 24, shear.by_hour),
    )
    figures = []
    for name, across, span, profiles in views:
        exponents = [profile.exponent for profile in profiles]
        if sum(exponent is not None for exponent in exponents) > 1:
            places = np.arange(len(profiles)) * span / len(profiles)
            trace = line("Exponent", places, exponents, OBSERVED, **_DOTTED)
            layout = {"xaxis": across, "yaxis": axis("Exponent", rangemode="tozero")}
            figures.append(Figure(f"Shear by {name}", [trace], layout, half=True, height=280))
    return figures


def extremes_figure(found: StationClimate) -> Figure | None:
    """Return the maxima against their return periods, with the Gumbel fit and its interval."""
    traces: list[Trace] = []
    periods = np.geomspace(1.05, RETURN_YEARS, 40)
    for shift, (side, colour) in enumerate(_coloured(found)):
        if (fit := side.figures.extremes) is None:
            continue
        peaks = [peak for peak in fit.peaks if peak.return_years >= periods[0]]
        x, y = [peak.return_years for peak in peaks], [peak.speed for peak in peaks]
        dates = [peak.time[:10] for peak in peaks]
        speeds = fit.location + fit.scale * reduced_variate(periods)
        at_end = RETURN_YEARS * (1 + 0.03 * shift)
        traces += [
            line(f"{side.title}: {fit.method}", x, y, colour, mode="markers", text=dates),
            line("Gumbel fit", periods.round(2), speeds.round(2), colour, showlegend=False),
            line("Interval", [at_end] * 2, [fit.low, fit.high], colour, showlegend=False),
        ]
    across = axis("Return period (years)", type="log", tickvals=[1, 2, 5, 10, 20, 50])
    caption = "Gumbel fits. The upright bars are the 95 % intervals of the 50-year wind."
    layout = {"xaxis": across, "yaxis": axis(_SPEED)}
    return Figure("Extreme winds", traces, layout, caption) if traces else None


def petals(name: str, percents: Any, colour: str) -> Trace:
    """Return one ring of a rose."""
    return {
        "type": "barpolar",
        "name": name,
        "r": np.round(percents, 2),
        "theta": [float(label) for label in sector_labels(len(percents))],
        "marker": {"color": colour},
    }


def polar(largest_share: float) -> dict[str, Any]:
    """Return the layout of a rose, with north at the top."""
    ring = 5 if largest_share < 0.2 else 10 if largest_share < 0.5 else 25
    rings = list(range(ring, 101, ring))
    radial = {"range": [0, 105 * largest_share], "showline": False, "tickvals": rings}
    radial["ticktext"] = [f"{value} %" for value in rings]
    return {
        "polar": {"angularaxis": COMPASS, "radialaxis": {**radial, "angle": 45, "tickangle": 45}},
        "legend": {"orientation": "v", "x": 1, "y": 1, "yanchor": "top"},
    }


_DOTTED: dict[str, Any] = {"mode": "lines+markers"}


def _frequency_rose(side: SeriesClimate, largest_share: float) -> Figure:
    names = [f"{low}–{high}" for low, high in pairwise(ROSE_BANDS_MS)]
    names.append(f"{ROSE_BANDS_MS[-1]}+ m/s")
    bands = zip(names, 100 * np.array(side.figures.rose).T, _BAND_COLOURS, strict=True)
    traces = [petals(name, shares, colour) for name, shares, colour in bands]
    return Figure(f"{side.title} wind rose", traces, polar(largest_share), half=True)


def _coloured(found: StationClimate) -> list[tuple[SeriesClimate, str]]:
    return list(zip(found.sides, (OBSERVED, CORRECTED), strict=False))
