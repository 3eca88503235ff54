"""WAsP's observed wind climate file, `.tab`."""

import numpy as np

from climate.histogram import sector_speed_shares, speed_edges
from wind.arrays import Floats
from wind.errors import InputError
from wind.series import WindSeries
from wind.stations import Station

# A reader takes each bin's middle, so zeros in the first bin would count as 0.5 m/s. Where that
# would raise the mean by more than this share, they get a narrow bin of their own.
_CALM_BIAS = 0.002
_CALM_BIN_MS = 0.01


def tab_file(series: WindSeries, station: Station, title: str, sectors: int = 12) -> str:
    """Write WAsP's table of 1 m/s bins by sector, in per mille. Sector 1 is centred on north."""
    if np.isnan(series.direction).all():
        raise InputError(
            "A .tab file needs directions, and this series has none",
            "Export it as CSV, or name the vane's column with --column NAME=direction",
        )
    edges = _edges(series)
    shares = _with_every_speed(sector_speed_shares(series, edges, sectors))
    frequency = shares.sum(axis=1)
    # An empty sector has no weight, but readers divide by its sum.
    columns = np.where(frequency[:, None] > 0, shares, shares.sum(axis=0))
    per_mille = np.array([_rounded(column, 1000) for column in columns]).T
    lines = [
        _title(series, station, title),
        f"{station.lat or 0:.5f} {station.lon or 0:.5f} {series.height_m or 0:.2f}",
        f"{sectors} 1.00 0.00",
        " " * 6 + _cells(_rounded(frequency, 100)),
        *(f"{top:6.2f}{_cells(row)}" for top, row in zip(edges[1:], per_mille, strict=True)),
    ]
    return "\n".join(lines) + "\n"


def _edges(series: WindSeries) -> Floats:
    edges = speed_edges(series)
    bias = series.mean(series.speed == 0) * edges[1] / 2
    needs_calm_bin = bias > _CALM_BIAS * series.mean(series.speed)
    return np.insert(edges, 1, _CALM_BIN_MS) if needs_calm_bin else edges


def _with_every_speed(shares: Floats) -> Floats:
    """Share the speeds with no direction among the sectors, as the rest of their bin is."""
    directed, undirected = shares[:-1], shares[-1]
    pattern = np.where(directed.sum(axis=0) > 0, directed, directed.sum(axis=1, keepdims=True))
    return np.asarray(directed + undirected * pattern / pattern.sum(axis=0))


def _rounded(shares: Floats, total: int) -> Floats:
    """Scale to `total` and round to two decimals, so that the sum stays exact."""
    running = np.round(np.cumsum(shares) / shares.sum() * total, 2)
    return np.asarray(np.diff(running, prepend=0.0))


def _cells(values: Floats) -> str:
    return "".join(f"{value:8.2f}" for value in values)


def _title(series: WindSeries, station: Station, title: str) -> str:
    unknown = {"position": None in (station.lat, station.lon), "height": series.height_m is None}
    gaps = "".join(f"; {name} unknown, written as 0" for name in unknown if unknown[name])
    return " ".join(f"{title}{gaps}".split())
