"""Weeks in a wrong unit on every anemometer of a mast that has no reference or neighbour.

The rule was developed on the 80 m mast. `--held-out` scores the masts among the hard places.
"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks import qc_sites
from qc.suite import CHECKS, run_checks
from qc.thresholds import settings_for
from wind.flags import covered
from wind.times import DAY_S
from wind.units import SPEED_UNITS_MS

MASTS = ("nwtc-m5", "breeze", "mt-tom", "callywith", "gc-south-dome")
UNITS = ("knots", "mph", "km/h")
DAYS = 40


def in_unit(inputs, rows, unit, rng=None):
    """Convert every speed channel in some rows, and round it to the decimals that it had.

    With `rng`, the logger itself worked in that unit: each value is first moved within its
    rounding, as the wind was before it was rounded.
    """
    frame = inputs.records.frame.copy()
    for name in (c.name for c in inputs.records.channels if c.kind == "speed"):
        values = frame[name].to_numpy(copy=True)
        known = values[values > 0]
        decimals = next((d for d in range(6) if np.isclose(known, known.round(d)).mean() > 0.9), 6)
        part = values[rows]
        if rng:
            part = part + (part > 0) * rng.uniform(-0.5, 0.5, len(part)) * 10.0**-decimals
        values[rows] = (part / SPEED_UNITS_MS[unit]).round(decimals)
        frame[name] = values
    return replace(inputs, records=inputs.records.with_frame(frame))


def score(inputs, count, *, by_logger):
    """Plant periods evenly through the record, one at a time, in each unit in turn."""
    records, counts = inputs.records, Counter()
    later = list(CHECKS)[list(CHECKS).index("level") + 1 :]
    settings = settings_for(records, {"skip": tuple(later)})
    length, cup = DAYS * DAY_S // records.step_s, records.of_kind("speed")[0].name
    starts = np.linspace(0, len(records.seconds) - length, count + 2)[1:-1].astype(int)
    for number, start in enumerate(starts):
        unit, faulty = UNITS[number % len(UNITS)], np.zeros(len(records.seconds), dtype=bool)
        faulty[start : start + length] = True
        rng = np.random.default_rng(number) if by_logger else None
        flags = run_checks(in_unit(inputs, faulty, unit, rng), settings).flags
        flags = [f for f in flags if f.check == "level" and f.channel == cup]
        marks, blowing = covered(records.seconds, flags), records.values(cup) > 0
        found = marks[faulty & blowing].sum() > 0.9 * (faulty & blowing).sum()
        right = any(np.isclose(f.repair.factor, SPEED_UNITS_MS[unit]) for f in flags)
        counts.update(found=int(found), right=int(found and right))
        counts.update(beyond=int(marks[~faulty & blowing].sum()))
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--periods", type=int, default=6)
    chosen = parser.parse_args()
    masts = map(qc_sites.hard_place, MASTS) if chosen.held_out else [qc_sites.mast()]
    for mast in (replace(mast, reference=None) for mast in masts):
        for by_logger, words in ((False, "converted later"), (True, "logged in the unit")):
            counts = score(mast, chosen.periods, by_logger=by_logger)
            print(
                f"{mast.station.id:15}{words:20}found {counts['found']}/{chosen.periods}, "
                f"right repair {counts['right']}, sound records flagged {counts['beyond']}"
            )


if __name__ == "__main__":
    main()
