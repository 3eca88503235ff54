"""SaQC's range, flat and step checks on one channel: the least CPU seconds of several runs."""

import json
import sys
import time
import timeit

import numpy as np
import pandas as pd
import saqc

seconds, values = np.load(sys.argv[1])
frame = pd.DataFrame({"x": values}, pd.to_datetime(seconds.astype("int64"), unit="s").as_unit("ns"))
held = saqc.SaQC(frame)
calls = {
    "gross": lambda: held.flagRange("x", min=0, max=50),
    "flat": lambda: held.flagConstants("x", window="1h", thresh=0, min_periods=6),
    "step": lambda: held.flagOffset("x", window="40min", thresh=12, tolerance=6),
}
times = {
    name: min(timeit.repeat(call, timer=time.process_time, number=1, repeat=7))
    for name, call in calls.items()
}
print(json.dumps(times))
