"""SaQC's tests for runs and spikes on a real site, with one setting for all sites.

The settings are from the middle of those that were tried on the planted faults.
"""

import json
import sys
import warnings

import numpy as np
import pandas as pd
import saqc

warnings.simplefilter("ignore")
step_s, found = int(sys.argv[2]), {}
for key, (seconds, values) in np.load(sys.argv[1]).items():
    kind, name = key.split(" ", 1)
    rows = np.flatnonzero(~np.isnan(values))
    stamps = pd.to_datetime(seconds[rows], unit="s").as_unit("ns")
    data = saqc.SaQC(pd.DataFrame({"x": values[rows]}, stamps))
    count = 20 * 3600 // step_s
    tests = [data.flagConstants("x", window=count, min_periods=count, thresh=0), data]
    if kind == "speed":
        tests[1] = data.flagOffset("x", window=f"{step_s * 5 // 2}s", thresh=7, tolerance=6)
    found[name] = [rows[test.flags["x"].to_numpy() > 0].tolist() for test in tests]
print(json.dumps(found))
