"""The map of stations, on coastlines that ship with windkeep."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from flask import url_for

from service.pipeline.operations.network_status import TONES, Network, StationState, Tone
from service.report.coastlines import coastlines, land
from service.report.plots import TONE_COLOURS, label
from service.web.wording import percent
from wind.arrays import Floats

Trace = dict[str, Any]

_SYMBOLS: dict[Tone, tuple[str, int]] = {
    "bad": ("x", 13),
    "warning": ("square", 10),
    "note": ("circle-open", 8),
    "good": ("circle", 8),
}
_MOST_LABELS = 15
# A lone mast still gets a map on which a coast may be known. In degrees of latitude.
_LEAST_HEIGHT = 1.0
_SEA, _LAND, _SHORE = "#e3eef6", "#fbfaf6", "#a3b3c0"


def station_map(network: Network) -> Trace | None:
    """Return Plotly's data and layout; None when no station has a position."""
    placed = [state for state in network.stations if state.position]
    if not placed:
        return None
    lats, lons = np.array([state.position for state in placed]).T
    lons = _unbroken(lons)
    # A degree of longitude is this much shorter than one of latitude.
    squeeze = max(np.cos(np.radians((lats.min() + lats.max()) / 2)), 0.2)
    least = _LEAST_HEIGHT * (1 if len(placed) > 1 else 8)
    height = max(np.ptp(lats), np.ptp(lons) * squeeze / 1.5, least)
    south, north = _around(lats, 1.2 * height)
    west, east = _around(lons, max(1.25 * np.ptp(lons), height / squeeze))
    # The page's shape decides how much more than the stations' box is in view.
    shores = _shores(*_around(lats, 2 * height), *_around(lons, min(2.4 * height / squeeze, 540)))
    stations = [_markers(placed, tone, lats, lons) for tone in reversed(TONES)]
    degrees = {"ticksuffix": "°", "zeroline": False, "showgrid": False, "nticks": 6}
    degrees |= {"ticklabelposition": "inside", "tickfont": {"size": 10, "color": "#55626f"}}
    layout = {
        "xaxis": {"range": [west, east], **degrees},
        "yaxis": {
            "range": [south, north],
            "scaleanchor": "x",
            "scaleratio": 1 / squeeze,
            **degrees,
        },
        "margin": dict.fromkeys("lrtb", 0),
        "plot_bgcolor": _SEA,
        "showlegend": False,
        "dragmode": "pan",
    }
    return {"data": [*shores, *stations], "layout": layout}


def _unbroken(lons: Floats) -> Floats:
    """Run on past 180°, where the stations lie closer together that way round."""
    return lons % 360 if np.ptp(lons % 360) < np.ptp(lons) - 1 else lons


def _around(values: Floats, width: float) -> tuple[float, float]:
    middle = float(values.min() + values.max()) / 2
    return middle - float(width) / 2, middle + float(width) / 2


@lru_cache(maxsize=1)
def _shores(south: float, north: float, west: float, east: float) -> tuple[Trace, Trace]:
    def trace(points: tuple[Any, Any], **style: Any) -> Trace:
        return {"type": "scatter", "x": points[0], "y": points[1], "hoverinfo": "skip", **style}

    box = max(south, -90), min(north, 90), west, east
    return (
        trace(land(*box), mode="none", fill="toself", fillcolor=_LAND),
        trace(coastlines(*box), mode="lines", line={"color": _SHORE, "width": 0.8}),
    )


def _markers(placed: Sequence[StationState], tone: Tone, lats: Floats, lons: Floats) -> Trace:
    rows = [row for row, state in enumerate(placed) if state.tone == tone]
    states = [placed[row] for row in rows]
    symbol, size = _SYMBOLS[tone]
    labelled = len(placed) <= _MOST_LABELS
    outline = {"width": 2 if tone == "note" else 1, "color": "#fff"}
    return {
        "type": "scatter",
        "mode": "markers+text" if labelled else "markers",
        "x": lons[rows].tolist(),
        "y": lats[rows].tolist(),
        "text": [label(state.station.id[:20]) for state in states],
        "textposition": [_label_side(row, lats, lons) for row in rows if labelled],
        "textfont": {"size": 11},
        "hovertext": [_summary(state) for state in states],
        "hoverinfo": "text",
        "customdata": [url_for("pages.station_page", station=s.station.id) for s in states],
        "marker": {"symbol": symbol, "size": size, "color": TONE_COLOURS[tone], "line": outline},
    }


def _label_side(row: int, lats: Floats, lons: Floats) -> str:
    """Put a label on the side that is away from the nearest other station."""
    apart = np.hypot(lats - lats[row], lons - lons[row])
    apart[row] = np.inf
    return "bottom center" if lats[apart.argmin()] > lats[row] else "top center"


def _summary(state: StationState) -> str:
    recovery = "" if state.recovery is None else f" · net recovery {percent(state.recovery)}"
    return f"<b>{label(state.title)}</b><br>{TONES[state.tone]}{recovery}"
