"""Weather kept, faults found and findings raised on real records, beside other people's limits.

The limits were developed on half of the sites. `--held-out` scores the other half.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import qc_sites
from benchmarks.qc_hadisd import hadisd_marks
from benchmarks.rivals import run_rival
from climate.extremes import extreme_wind
from qc.suite import run_checks
from qc.summary.findings import grouped
from wind.arrays import runs
from wind.flags import covered
from wind.series import possible, wind_series

RIVAL = Path(__file__).parent / "rival_scripts" / "qc_real.py"
# A fault counts as found when this share of its values goes.
FOUND_SHARE = 0.8
# A 50-year wind counts as lowered when it falls by this much (m/s): reports give it in tenths.
LOWERED_MS = 0.05
YEAR_S = 365.25 * 86400


def wind_channels(inputs):
    return inputs.records.of_kind("speed") + inputs.records.of_kind("direction")


def by_windkeep(inputs):
    """Return the removed values of each wind channel, and counts of what was raised."""
    flags, records = run_checks(inputs).flags, inputs.records
    bad = [flag for flag in flags if flag.severity == "bad"]
    removed = {
        c.name: covered(records.seconds, (f for f in bad if f.channel == c.name))
        for c in wind_channels(inputs)
    }
    spikes = sum(f.check == "step" and f.channel in removed for f in bad)
    findings = len(grouped(flags, records.channels))
    return removed, Counter(findings=findings, flags=len(flags), spikes=spikes)


def _counted(marks):
    """Other tools have no findings, so each run of marked values is one."""
    removed = {name: steady | spikes for name, (steady, spikes) in marks.items()}
    events = sum(len(runs(mask)[0]) for mask in removed.values())
    spikes = sum(len(runs(spikes)[0]) for _, spikes in marks.values())
    return removed, Counter(findings=events, flags=events, spikes=spikes)


def by_hadisd(inputs):
    return _counted({c.name: hadisd_marks(inputs.records, c) for c in wind_channels(inputs)})


def by_saqc(inputs):
    records = inputs.records
    arrays = {
        f"{c.kind} {c.name}": np.array([records.seconds, records.values(c.name)])
        for c in wind_channels(inputs)
    }
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder) / "site.npz", **arrays)
        rows = run_rival("saqc", RIVAL, Path(folder) / "site.npz", records.step_s)
    every = np.arange(len(records.seconds))
    return _counted({name: [np.isin(every, part) for part in rows[name]] for name in rows})


TOOLS = {"windkeep": by_windkeep, "HadISD limits": by_hadisd, "SaQC": by_saqc}


def fifty_year_winds(records, removed):
    """Return the raw and the clean fit of each anemometer that has enough data for both."""
    fits = {}
    for cup in records.of_kind("speed"):
        raw = records.values(cup.name)
        pair = [
            extreme_wind(wind_series(records.seconds, speed)) if possible(speed).any() else None
            for speed in (raw, np.where(removed[cup.name], np.nan, raw))
        ]
        if all(pair):
            fits[cup.name] = pair
    return fits


def score(inputs, tool, periods=()):
    """Count what a tool raises at a site, the periods that it gets right, and extremes it lowers.

    Also return a line on each 50-year wind that it lowers.
    """
    records, (removed, counts) = inputs.records, tool(inputs)
    counts["years"] = records.steps_s.sum() / YEAR_S
    stamps = records.frame.index
    for period in periods:
        inside = (stamps >= period.start) & (stamps < period.end)
        share = removed[period.channel][inside & ~np.isnan(records.values(period.channel))].mean()
        counts[period.verdict] += 1
        right = share == 0 if period.verdict == "weather" else share >= FOUND_SHARE
        counts[f"{period.verdict} right"] += int(right)
    for cup in records.of_kind("speed"):
        speed = records.frame[cup.name]
        raw, clean = (
            s.groupby(stamps.year).max() for s in (speed, speed[~removed[cup.name]].reindex(stamps))
        )
        counts.update(maxima=int(raw.count()), lowered=int((clean < raw).sum()))
    fits = fifty_year_winds(records, removed)
    lowered = [
        f"      {name}: 50-year wind {raw.speed_50_year:.2f} m/s by {raw.method}, "
        f"clean {clean.speed_50_year:.2f} by {clean.method}; peaks no longer fitted: "
        + ", ".join(f"{p.speed:.1f} at {p.time}" for p in raw.peaks if p.time not in kept)
        for name, (raw, clean) in fits.items()
        if raw.speed_50_year - clean.speed_50_year >= LOWERED_MS
        for kept in [{p.time for p in clean.peaks}]
    ]
    counts.update(fits=len(fits), fits_lowered=len(lowered))
    return counts, lowered


def line(name, counts):
    rates = (counts[key] / counts["years"] for key in ("findings", "flags", "spikes"))
    words = "{:6.2f} findings {:7.2f} flags {:6.3f} removed spikes a year".format(*rates)
    if counts["weather"] or counts["fault"]:
        words += f"; weather kept {counts['weather right']}/{counts['weather']}"
        words += f", faults found {counts['fault right']}/{counts['fault']}"
    words += f"; annual maxima lowered {counts['lowered']}/{counts['maxima']}"
    return f"  {name:15}{words}, 50-year winds {counts['fits_lowered']}/{counts['fits']}"


def show(title, sites, tools):
    print(title)
    for name in tools:
        scores = {i.station.id: score(i, TOOLS[name], periods) for i, periods in sites}
        total = Counter()
        for counts, _ in scores.values():
            total.update(counts)
        print(line(name, total))
        if name == "windkeep" and len(sites) > 1:
            for site, (counts, lowered) in scores.items():
                print(line(f"  {site}", counts), *lowered, sep="\n")


def buoy_level_flags():
    """Return the `level` flags on each buoy's single years, with ERA5 beside them."""
    found, count = [], 0
    for inputs in map(qc_sites.buoy, ("44013", "44014", "44039")):
        frame = inputs.records.frame
        for _, rows in frame.groupby(frame.index.year):
            year = replace(inputs, records=inputs.records.with_frame(rows))
            found += [(inputs.station.id, f) for f in run_checks(year).flags if f.check == "level"]
            count += 1
    return found, count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    chosen = parser.parse_args()
    names = qc_sites.hard_place_names(chosen.held_out)
    places = [(qc_sites.hard_place(name), qc_sites.labelled_periods(name)) for name in names]
    show("Hard places", places, chosen.tools)
    show("Dutch stations", [(i, ()) for i in qc_sites.dutch(chosen.held_out)], chosen.tools)
    if not chosen.held_out:
        show("Schiphol, in KNMI's own layout", [(qc_sites.schiphol(), ())], chosen.tools)
        found, count = buoy_level_flags()
        print(f"Level flags on {count} single buoy years")
        for station, flag in found:
            print(f"  {station} {flag.start:%Y-%m-%d} {flag.severity}: {flag.note}")


if __name__ == "__main__":
    main()
