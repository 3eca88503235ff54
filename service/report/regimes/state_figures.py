"""Figures of the synoptic states: their maps, when they occur, and what follows each."""

from typing import Any

import numpy as np

from regimes.sequence import Succession
from service.pipeline.regimes.stored import Regimes
from service.report.blocks import Figure
from service.report.coastlines import coastlines
from service.report.plots import axis, label
from wind.arrays import Floats
from wind.times import MONTHS

Entry = dict[str, Any]

_MAPS_WIDTH_PX = 1020
_TALLEST_PANEL_PX = 340
_TITLE_PX = 26
_CONTOURS = 20
# ColorBrewer's RdYlBu, from low to high, without its darkest ends so that coastlines show.
_LOW_TO_HIGH = ("#4575b4", "#91bfdb", "#e0f3f8", "#fee090", "#fc8d59", "#d73027")
WHITE_TO_BLUE = [[0, "#f7fbff"], [1, "#3d8fc6"]]


def state_maps(found: Regimes, maps: Floats, title: str, unit: str) -> Figure:
    """Draw each state's mean of a field, laid out as on the self-organising map."""
    lats, lons = found.summary.field.lats, found.summary.field.lons
    rows, cols = found.options.settings.rows, found.options.settings.cols
    shore_x, shore_y = coastlines(lats[0], lats[-1], lons[0], lons[-1])
    levels, stretch = _levels(maps), north_stretch(lats)
    traces: list[Entry] = []
    layout: Entry = {"annotations": [], "showlegend": False, "margin": {"l": 40, "b": 24}}
    for state, values in enumerate(maps):
        number, (across, up) = state + 1, panel(found, state)
        suffix = subplot_suffix(state)
        on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        traces += [
            {
                "type": "contour", "x": lons, "y": lats, "z": values, "coloraxis": "coloraxis",
                "contours": levels, "line": {"width": 0.5, "color": "rgba(0,0,0,0.3)"},
                "hovertemplate": f"%{{z:.1f}} {label(unit)}<extra>State {number}</extra>", **on,
            },
            shore_trace(shore_x, shore_y) | on,
        ]  # fmt: skip
        bottom, left = state // cols == rows - 1, state % cols == 0
        layout[f"xaxis{suffix}"] = map_axis(lons[0], lons[-1]) | {
            "domain": across, "anchor": f"y{suffix}", "showticklabels": bottom,
            "ticklabeloverflow": "hide past domain",
        }  # fmt: skip
        layout[f"yaxis{suffix}"] = map_axis(lats[0], lats[-1]) | {
            "domain": up, "anchor": f"x{suffix}", "showticklabels": left,
            "scaleanchor": f"x{suffix}", "scaleratio": stretch, "constraintoward": "top",
        }  # fmt: skip
        text = f"<b>{number}</b> · {100 * found.succession.frequency[state]:.1f} %"
        layout["annotations"].append(panel_title(found, state, text))
    layout["coloraxis"] = {
        "colorscale": [[i / 5, colour] for i, colour in enumerate(_LOW_TO_HIGH)],
        "cmin": levels["start"], "cmax": levels["end"],
        "colorbar": {"title": {"text": label(unit)}, "thickness": 12},
    }  # fmt: skip
    shape = stretch * max(np.ptp(lats), 1) / max(np.ptp(lons), 1)
    each = min(_MAPS_WIDTH_PX / cols * shape, _TALLEST_PANEL_PX)
    height = int(rows * (max(each, 90) + _TITLE_PX)) + 52
    caption = "Each state's mean and its share of the time. Coastlines: GSHHG."
    return Figure(title, traces, layout, caption, height=height)


def subplot_suffix(state: int) -> str:
    """Return what follows `x`, `y` or `polar` for a state's panel. Plotly's first has nothing."""
    return str(state + 1) if state else ""


def panel(found: Regimes, state: int, gap: float = 0.12) -> tuple[list[float], list[float]]:
    """Return the shares of a figure's width and height that a state's panel takes."""
    rows, cols = found.options.settings.rows, found.options.settings.cols
    left, low = state % cols, rows - 1 - state // cols
    across = [(left + gap / 4) / cols, (left + 1 - gap / 4) / cols]
    return across, [low / rows, (low + 1 - gap) / rows]


def panel_title(found: Regimes, state: int, text: str, gap: float = 0.12) -> Entry:
    """Return the annotation above a state's panel."""
    across, up = panel(found, state, gap)
    place = {"x": sum(across) / 2, "y": up[1], "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False, "xanchor": "center", "yanchor": "bottom", **place}


def north_stretch(lats: Floats) -> float:
    """Return how much longer a degree north is than a degree east, in the middle of a map."""
    return float(1 / max(np.cos(np.radians((lats.min() + lats.max()) / 2)), 0.2))


def map_axis(low: float, high: float) -> Entry:
    """Return an axis in degrees that keeps its range when the figure is resized."""
    frame = {"showline": True, "mirror": True, "showgrid": False, "zeroline": False}
    return {"range": [low, high], "constrain": "domain", "ticksuffix": "°", **frame}


def shore_trace(lons: Any, lats: Any) -> Entry:
    """Return coastlines as a trace."""
    line = {"line": {"color": "#2b3640", "width": 1}, "hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "mode": "lines", "x": lons, "y": lats, **line}


def timing_figures(states: Succession) -> list[Figure]:
    """Draw the states' frequency by month and, unless the fields are daily, by hour."""
    caption = "The percentage of each month's times that are in each state."
    figures = [_shares("Frequency by month", states.by_month, list(MONTHS), "", caption)]
    if states.by_hour is not None:
        hours = np.flatnonzero(~np.isnan(states.by_hour[0]))
        by_hour = states.by_hour[:, hours]
        caption = "The percentage of the times at each hour that are in each state."
        names = [f"{hour:02d}" for hour in hours]
        figures.append(_shares("Frequency by hour", by_hour, names, "hour (UTC)", caption))
    return figures


def transition_figure(states: Succession) -> Figure:
    """Draw where each state goes when it ends."""
    chances = states.transitions.copy()
    np.fill_diagonal(chances, np.nan)
    leaving = np.nansum(chances, axis=1, keepdims=True)
    shares = chances / np.where(leaving > 0, leaving, np.nan)
    names = [str(state + 1) for state in range(len(shares))]
    caption = "When a state ends, the percentage of times that each other state follows."
    return _shares("Transitions", shares, names, "next state", caption)


def _shares(title: str, shares: Floats, columns: list[str], across: str, caption: str) -> Figure:
    percent = 100 * shares
    trace = {
        "type": "heatmap", "x": columns, "y": [str(n + 1) for n in range(len(percent))],
        "z": percent, "zmin": 0, "colorscale": WHITE_TO_BLUE, "showscale": False, "xgap": 1,
        "ygap": 1, "hoverongaps": False, "texttemplate": "%{text}",
        "text": [["" if np.isnan(share) else f"{share:.0f}" for share in row] for row in percent],
        "hovertemplate": "State %{y}, %{x}: %{z:.1f} %<extra></extra>",
    }  # fmt: skip
    layout = {
        "xaxis": axis(across, type="category", showgrid=False),
        "yaxis": axis("state", type="category", autorange="reversed", showgrid=False),
    }
    height = 100 + 24 * max(len(percent), 6)
    return Figure(title, [trace], layout, caption, half=True, height=height)


def _levels(maps: Floats) -> Entry:
    known = maps[~np.isnan(maps)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
    rough = max(high - low, 1e-12) / _CONTOURS
    power = 10 ** np.floor(np.log10(rough))
    size = float(power * next(step for step in (1, 2, 2.5, 5, 10) if step * power >= 0.8 * rough))
    return {"start": np.ceil(low / size) * size, "end": np.floor(high / size) * size, "size": size}
