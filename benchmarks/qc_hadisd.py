"""HadISD's fixed limits for runs and spikes of wind, restated. Its other tests are left out."""

import numpy as np

from qc.statistics.runs import marked, resolution, trace_of

# The least number of equal hourly values that is a fault, by reporting resolution.
RUNS = {"speed": {1: 40, 0.5: 30, 0.1: 24}, "direction": {22: 72, 10: 48, 1: 24}}
SPIKE_RANGES = 6
SPIKE_RESOLUTIONS = 5


def hadisd_marks(records, channel):
    """Mark a channel's runs of equal values, with calms exempt, and its spikes of speed."""
    values = records.values(channel.name)
    rows = np.flatnonzero(~np.isnan(values))
    trace = trace_of(records.seconds, values, records.steps_s)
    spacing = resolution(trace.values, 0.1)
    nearest = min(RUNS[channel.kind], key=lambda size: abs(np.log(size / spacing)))
    first, last = trace.repeats()
    long = trace.durations(first, last) >= RUNS[channel.kind][nearest] * 3600
    long &= trace.values[first] > 0
    steady, spikes = np.zeros((2, len(values)), dtype=bool)
    steady[rows] = marked(len(trace), first[long], last[long])
    if channel.kind == "speed" and trace.joined.any():
        jumps = np.where(trace.joined, np.diff(trace.values), np.nan)
        spread = np.ptp(np.nanquantile(jumps, (0.25, 0.75)))
        limit = max(SPIKE_RANGES * spread, SPIKE_RESOLUTIONS * nearest)
        large = np.abs(jumps) > limit
        spikes[rows[1:-1]] = large[1:] & large[:-1] & (jumps[1:] * jumps[:-1] < 0)
    return steady, spikes
