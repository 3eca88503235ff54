"""How the 50-year wind from two years of storms compares with that from all yearly maxima.

Run as `python -m benchmarks.climate_extremes`.
"""

import numpy as np
import pandas as pd

from benchmarks.rivals import DATA
from climate.extremes import extreme_wind
from wind.series import wind_series
from wind.times import epoch_seconds

RECORDS = {
    "MERRA-2 at the mast": ("mast/merra2-ne.csv.gz", "WS50m_m/s"),
    "JFK airport": ("pairs/new-york/observed.csv.gz", "speed"),
}


def extremes_of(speed):
    return extreme_wind(wind_series(epoch_seconds(speed.index), speed.to_numpy()))


def main():
    for name, (file, column) in RECORDS.items():
        speed = pd.read_csv(DATA / file, index_col=0, parse_dates=True)[column]
        whole, years = extremes_of(speed), speed.index.year
        pairs = [speed[(years == y) | (years == y + 1)] for y in range(years[0], years[-1], 2)]
        short = [fit for fit in map(extremes_of, pairs) if fit]
        errors = np.array([fit.speed_50_year / whole.speed_50_year - 1 for fit in short])
        held = sum(fit.low <= whole.speed_50_year <= fit.high for fit in short)
        print(
            f"{name}: {whole.speed_50_year:.1f} m/s from {len(whole.peaks)} yearly maxima; "
            f"from two years, {errors.mean():+.0%} on average ({errors.min():+.0%} to "
            f"{errors.max():+.0%}); {held} of {len(short)} intervals hold it"
        )


if __name__ == "__main__":
    main()
