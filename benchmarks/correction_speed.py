"""CPU time of a correction, beside brightwind's least squares in 12 sectors with `synthesize`.

Run as `python -m benchmarks.correction_speed`. Each figure is the least of several runs, from
tables in memory.
"""

import tempfile
import time
from dataclasses import replace

import numpy as np

from benchmarks.correction_sites import load_site
from benchmarks.correction_skill import ask_rival
from correction.correct import correct, fitter_for
from correction.pairing import best_pairing
from correction.settings import Settings
from tests.correction import simulated
from wind.series import WindSeries


def least_seconds(job, runs=5):
    times = []
    for _ in range(runs):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def fit_and_apply(hourly, reference):
    """Find the lag, fit speed and direction with their spread, and apply them to every hour."""
    pairing = best_pairing(WindSeries.of(hourly), [reference], Settings(), 0)
    rows = np.arange(len(pairing.reference))
    return fitter_for("integrated", pairing, Settings()).wind(pairing.training, rows)


def main():
    mast = load_site("mast")
    training = mast.hourly[mast.hourly.index < mast.train_until]
    with tempfile.TemporaryDirectory() as folder:
        theirs = ask_rival("brightwind", "speed", mast, folder)
    ours = least_seconds(lambda: fit_and_apply(training, mast.reference))
    print(
        f"mast, 17 years: brightwind {theirs:.3f} s; integrated {ours:.3f} s, {theirs / ours:.0f}×"
    )

    def whole(**settings):
        # Fresh records, so that no run profits from what the last one cached.
        return replace(mast, records=replace(mast.records)).correct(train_until=None, **settings)

    print(f"mast, from 10-minute records, with every proof: {least_seconds(whole):.2f} s")
    print(f"the same with auto: {least_seconds(lambda: whole(method='auto'), 1):.1f} s")
    source = simulated.reference_wind(32)
    station = simulated.station_wind(source, lag=1).iloc[-17 * simulated.YEAR_H :]
    references = simulated.references(source)
    long = least_seconds(lambda: correct(simulated.records(station), references, Settings()))
    print(f"simulated station of 17 years, reference of 32, with every proof: {long:.2f} s")


if __name__ == "__main__":
    main()
