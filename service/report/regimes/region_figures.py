"""Figures of the wind regions: the tree, the map, the coupling, and the stations' roses."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from regimes.coupling import ROSE_SECTORS, ROSE_SPEEDS_MS
from regimes.summary import Clustering, CoupledStation
from service.pipeline.regimes.stored import Regimes
from service.report.blocks import Figure
from service.report.coastlines import coastlines, land
from service.report.plots import GREY, PALETTE, axis, label, line
from service.report.regimes.state_figures import (
    Entry,
    map_axis,
    north_stretch,
    panel,
    panel_title,
    shore_trace,
    subplot_suffix,
)
from service.wording import cell
from wind.wording import listed

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross")
_SPEED_COLOURS = ("#c6dbef", "#6baed6", "#2171b5", "#08306b")
_LAND_COLOUR = "#f1efe9"
_MOST_LEAF_NAMES = 120
_MAP_MARGIN_DEG = 1.0
_ROSE_GAP = 0.22


def dendrogram(stations: Sequence[CoupledStation], clustering: Clustering) -> Figure:
    """Draw Ward's tree, with each region in its colour and the cut as a line."""
    from scipy.cluster.hierarchy import leaves_list

    order = leaves_list(clustering.linkage)
    # Each node's place along the axis, its height, and its region (0 where it joins several).
    nodes = [
        (float(x), 0.0, s.region or 0) for x, s in zip(np.argsort(order), stations, strict=True)
    ]
    links: dict[int, list[tuple[float | None, float | None]]] = {}
    for left, right, height, _ in clustering.linkage:
        (x1, y1, region), (x2, y2, other) = nodes[int(left)], nodes[int(right)]
        nodes.append(((x1 + x2) / 2, height, region if region == other else 0))
        corners = [(x1, y1), (x1, height), (x2, height), (x2, y2), (None, None)]
        links.setdefault(nodes[-1][2], []).extend(corners)
    traces = [
        line(f"Region {region}", x, y, _colour(region), showlegend=region > 0, hoverinfo="skip")
        for region in sorted(links)
        for x, y in [zip(*links[region], strict=True)]
    ]
    names = [label(stations[leaf].station) for leaf in order]
    leaves = {"tickvals": list(range(len(order))), "ticktext": names, "tickangle": -90}
    shown = {"showticklabels": len(order) <= _MOST_LEAF_NAMES, "tickfont": {"size": 10}}
    cut = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"dash": "dot", "width": 1}}
    layout = {
        "xaxis": leaves | shown | {"showgrid": False, "zeroline": False, "range": [-1, len(order)]},
        "yaxis": axis("Ward distance", rangemode="tozero"),
        "shapes": [cut | dict.fromkeys(("y0", "y1"), clustering.height)],
    }
    caption = f"The dotted line is the cut, at a height of {clustering.height:.2f}."
    return Figure("Dendrogram", traces, layout, caption, height=400)


def region_map(found: Regimes) -> Figure:
    """Draw the stations in their regions' colours."""
    stations, first_lon = found.summary.stations, found.summary.field.lons[0] - 90
    lats = np.array([station.lat for station in stations])
    lons = np.array([station.lon for station in stations])
    # As the field has them, so that a network across the date line stays in one piece.
    lons = lons if np.ptp(lons) < 180 else (lons - first_lon) % 360 + first_lon
    south, north = lats.min() - _MAP_MARGIN_DEG, lats.max() + _MAP_MARGIN_DEG
    west, east = lons.min() - _MAP_MARGIN_DEG, lons.max() + _MAP_MARGIN_DEG
    filled = {"fill": "toself", "fillcolor": _LAND_COLOUR, "line": {"width": 0}}
    traces = [
        shore_trace(*land(south, north, west, east)) | filled,
        shore_trace(*coastlines(south, north, west, east)),
    ]
    for region in found.summary.regions:
        number = region.region
        members = [i for i, station in enumerate(stations) if station.region == number]
        typical = [stations[i].station == region.typical_station for i in members]
        marker = {
            "color": _colour(number), "symbol": _SYMBOLS[(number - 1) % len(_SYMBOLS)],
            "size": [18 if big else 11 for big in typical], "opacity": 1,
            "line": {"color": ["black" if big else "white" for big in typical], "width": 1.5},
        }  # fmt: skip
        traces.append(
            {
                "type": "scatter", "mode": "markers", "name": f"Region {number}",
                "x": lons[members], "y": lats[members], "marker": marker,
                "text": [label(station_title(stations[i])) for i in members],
                "hoverinfo": "text+name",
            }
        )  # fmt: skip
    layout = {
        "xaxis": map_axis(west, east),
        "yaxis": map_axis(south, north) | {"scaleanchor": "x", "scaleratio": north_stretch(lats)},
    }
    caption = "A large, outlined mark is its region's most typical station. Coastlines: GSHHG."
    return Figure("The stations by region", traces, layout, caption, height=620)


def roses(found: Regimes) -> Figure | None:
    """Draw a rose for each state, for the station chosen in a menu. None if none has a vane."""
    stations = [station for station in found.summary.stations if np.any(station.roses)]
    if not stations:
        return None
    views = [_rose_view(station) for station in stations]
    edges = [f"{low:g}–{high:g}" for low, high in pairwise(ROSE_SPEEDS_MS)]
    names = [f"{text} m/s" for text in (*edges, f"over {ROSE_SPEEDS_MS[-1]:g}")]
    radii, titles = iter(views[0][0]), views[0][1]
    traces: list[Entry] = []
    layout: Entry = {"annotations": [], "margin": {"t": 56, "b": 10}}
    for state, title in enumerate(titles):
        polar = f"polar{subplot_suffix(state)}"
        across, up = panel(found, state, _ROSE_GAP)
        layout[polar] = {
            "domain": {"x": across, "y": up},
            "angularaxis": {
                "direction": "clockwise",
                "rotation": 90,
                "showticklabels": False,
                "ticks": "",
            },
            "radialaxis": {
                "ticksuffix": "%",
                "nticks": 3,
                "tickfont": {"size": 9},
                "showline": False,
            },
        }
        layout["annotations"].append(panel_title(found, state, title, _ROSE_GAP))
        traces += [
            {
                "type": "barpolar", "subplot": polar, "name": name, "legendgroup": name,
                "r": next(radii), "theta0": 0, "dtheta": 360 / ROSE_SECTORS,
                "marker": {"color": colour}, "showlegend": state == 0,
            }
            for name, colour in zip(names, _SPEED_COLOURS, strict=True)
        ]  # fmt: skip
    buttons = [
        {
            "label": label(station_title(station)),
            "method": "update",
            "args": [{"r": r}, {f"annotations[{i}].text": text for i, text in enumerate(texts)}],
        }
        for station, (r, texts) in zip(stations, views, strict=True)
    ]
    layout["updatemenus"] = [
        {"buttons": buttons, "x": 0, "xanchor": "left", "y": 1.01, "yanchor": "bottom"}
    ]
    layout["legend"] = {"y": -0.02, "yanchor": "top"}
    caption = "Choose a station in the menu. North is up, and r is its coupling in that state."
    if gusty := [station.station for station in stations if station.gust_directions]:
        caption += f" At {listed(gusty)}, the direction is that of the highest gust."
    height = 70 + 220 * found.options.settings.rows
    return Figure("A station's wind in each state", traces, layout, caption, height=height)


def station_title(station: CoupledStation) -> str:
    """Return a station's id, and its name where it has one."""
    return " ".join(filter(None, (station.station, station.name)))


def _rose_view(station: CoupledStation) -> tuple[list[list[float]], list[str]]:
    """Return the percentages of each trace (state by class of speed), and the panels' titles."""
    counts = np.array(station.roses, dtype=np.float64)
    percent = 100 * counts / counts.sum(axis=(1, 2), keepdims=True).clip(min=1)
    facts = zip(station.correlations, station.mean_speeds, strict=True)
    titles = [
        f"<b>{n}</b> · r {cell(r)}<br>{cell(mean)} m/s" for n, (r, mean) in enumerate(facts, 1)
    ]
    return percent.transpose(0, 2, 1).reshape(-1, ROSE_SECTORS).round(1).tolist(), titles


def _colour(region: int) -> str:
    return PALETTE[(region - 1) % len(PALETTE)] if region else GREY
