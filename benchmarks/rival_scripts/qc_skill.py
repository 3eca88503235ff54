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
    "SaQC": [by_saqc("flagConstants", window=n, min_periods=n, thresh=0) for n in (8, 12, 20)],
    "ioos_qc": [
        by_ioos("flat_line_test", tolerance=0.01, **both_limits(n * HOUR_S)) for n in (5, 8, 12, 18)
    ],
}
CANDIDATES = {
    "false_calm": FLAT,
    "stuck_cup": FLAT,
    "stuck_vane": FLAT,
    "spikes": {
        "SaQC": [by_saqc("flagOffset", window="150min", thresh=t, tolerance=6) for t in (5, 6, 7)],
        "ioos_qc": [
            by_ioos("spike_test", False, method=method, **both_limits(t))
            for method in ("average", "differential")
            for t in (4, 5.5, 7)
        ],
    },
    "doubled_spread": {
        "SaQC": [
            by_saqc("flagByScatterLowpass", window=window, thresh=t)
            for window in ("10D", "20D")
            for t in (3.3, 3.7, 4.1)
        ]
    },
    "quartered_spread": {
        "SaQC": [
            by_saqc("flagByVariance", window=f"{days}D", thresh=t)
            for days, t in ((4, 0.6), (7, 0.7), (7, 1.0), (14, 0.8))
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
    flagged, faulty = (
        np.concatenate(p) for p in zip(*((run(s), f) for s, f in cases), strict=True)
    )
    hits = (flagged & faulty).sum()
    return 2 * hits / (flagged.sum() + faulty.sum()), hits / faulty.sum(), flagged[~faulty].mean()


def best(candidates, cases):
    (_, found, false), setting = max((score(run, cases), name) for name, run in candidates)
    return found, false, setting


warnings.simplefilter("ignore")
planted = defaultdict(list)
for name, (seconds, values, faulty) in np.load(sys.argv[1]).items():
    series = pd.Series(values, pd.to_datetime(seconds.astype("int64"), unit="s").as_unit("ns"))
    planted[name.split()[0]].append((series, faulty > 0))
scores = {
    kind: {tool: best(candidates, planted[kind]) for tool, candidates in tools.items()}
    for kind, tools in CANDIDATES.items()
}
print(json.dumps(scores))
