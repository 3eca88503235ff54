"""A reference is a long series at a station, usually from a reanalysis."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Reference:
    """A long series at steps of 1 to 6 hours, indexed like `Records.frame`.

    `frame` has `speed` (m/s) and `direction`, and `temperature` (°C) and `pressure` (hPa) when the
    source had them. Any further column, such as a neighbouring cell's wind, is a predictor for the
    methods that can use one. `seams` are the times at which the source's grid changes, and
    `notes` say where the series came from.
    """

    name: str
    frame: pd.DataFrame
    height_m: float | None = None
    seams: tuple[pd.Timestamp, ...] = ()
    notes: tuple[str, ...] = ()
