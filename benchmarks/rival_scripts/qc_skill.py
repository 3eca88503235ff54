"""SaQC and ioos_qc on planted faults. Each keeps the setting that scores best on them."""

import json
import sys
import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
import saqc
from ioos_qc import qartod

HOUR_S = 3600


def by_saqc(method, **settings):
    def run(series):
        checked = getattr(saqc.SaQC(series.to_frame("x")), method)("x", **settings)
        return checked.flags["x"].to_numpy() > 0

    return f"{method}({settings})", run


def by_ioos(test, timed=True, **settings):
    def run(series):
        times = {"tinp": series.index.to_numpy()} if timed else {}
        flags = getattr(qartod, test)(series.to_numpy(), **times, **settings)
        return np.isin(np.ma.filled(flags, 1), (3, 4))

    return f"{test}({settings})", run


def both_limits(limit):
    return {"suspect_threshold": limit, "fail_threshold": limit}


FLAT = {
    "SaQC": [by_saqc("flagConstants", window=n, min_periods=n, thresh=0) for n in (12, 20, 24)],
    "ioos_qc": [
        by_ioos("flat_line_test", tolerance=0.01, **both_limits(n * HOUR_S))
        for n in (8, 12, 18, 24)
    ],
}
CANDIDATES = {
    "false_calm": FLAT,
    "stuck_cup": FLAT,
    "stuck_vane": FLAT,
    "spikes": {
        "SaQC": [by_saqc("flagOffset", window="150min", thresh=t, tolerance=6) for t in (6, 7, 8)],
        "ioos_qc": [
            by_ioos("spike_test", False, method=method, **both_limits(t))
            for method in ("average", "differential")
            for t in (5.5, 7, 8.5)
        ],
    },
    "doubled_spread": {
        "SaQC": [
            by_saqc("flagByScatterLowpass", window=window, thresh=t)
            for window in ("10D", "20D", "30D")
            for t in (3.4, 3.8, 4.1, 4.5)
        ]
    },
    "quartered_spread": {
        "SaQC": [
            # This test is slow, so it gets one setting and its quick kin the others.
            by_saqc("flagByVariance", window="7D", thresh=0.7),
            *(
                by_saqc("flagConstants", window=24 * days, min_periods=24 * days, thresh=t)
                for days, t in ((4, 2.5), (4, 3), (7, 3), (7, 3.5), (7, 4), (14, 4.5))
            ),
        ],
        "ioos_qc": [
            by_ioos("attenuated_signal_test", test_period=days * 24 * HOUR_S, **both_limits(t))
            for days in (1, 2, 4)
            for t in (0.6, 0.75, 0.9)
        ],
    },
}


def score(run, cases):
    """Return F1, and the shares of faulty hours found and of sound hours flagged."""
    flagged = np.concatenate([run(series)[rows] for series, rows, _ in cases])
    faulty = np.concatenate([faulty for *_, faulty in cases])
    hits = (flagged & faulty).sum()
    return 2 * hits / (flagged.sum() + faulty.sum()), hits / faulty.sum(), flagged[~faulty].mean()


def best(candidates, cases):
    (_, found, false), setting = max((score(run, cases), name) for name, run in candidates)
    return found, false, setting


warnings.simplefilter("ignore")
planted = defaultdict(list)
for name, (seconds, values, faulty) in np.load(sys.argv[1]).items():
    # Some of their tests need an even step and no blanks, so they get both.
    present = ~np.isnan(values)
    rows = ((seconds[present] - seconds[0]) / HOUR_S).round().astype(int)
    even = np.interp(np.arange(rows[-1] + 1), rows, values[present])
    series = pd.Series(even, pd.date_range("2000", periods=len(even), freq="h", unit="ns"))
    planted[name.split()[0]].append((series, rows, faulty[present] > 0))
scores = {
    kind: {tool: best(candidates, planted[kind]) for tool, candidates in tools.items()}
    for kind, tools in CANDIDATES.items()
}
print(json.dumps(scores))
