"""A series one page at a time. Pages are cut by time, so new data never shifts them."""

from dataclasses import replace

import pandas as pd

from service.pipeline.series.named import Series, SeriesRequest
from service.pipeline.series.resampling import Resampling, load_resampled
from service.store.database.connection import Store
from service.store.series.blocks import Period

# A page is first sought in the time that its rows would take at a mast's step, with room for gaps.
_GUESSED_STEP_S = 900


def load_page(
    store: Store, station: str, request: SeriesRequest, resampling: Resampling | None, rows: int
) -> tuple[Series, pd.Timestamp | None]:
    """Return the first rows of a period, and the stamp of the next row if there is one."""
    for period in _widening(request.period, resampling, rows):
        series = load_resampled(store, station, replace(request, period=period), resampling)
        if len(series.frame) > rows:
            return replace(series, frame=series.frame.iloc[:rows]), series.frame.index[rows]
    return series, None


def _widening(period: Period, resampling: Resampling | None, rows: int) -> list[Period]:
    if period.start is None or resampling:
        return [period]
    guess = period.start + pd.Timedelta(seconds=(rows + 1) * _GUESSED_STEP_S)
    return [period] if period.end and period.end <= guess else [Period(period.start, guess), period]
