"""How often the 90 % interval for the long-term mean holds the true one, fitted on one year.

Run as `python -m benchmarks.correction_interval`. It also counts the alarms about steps and drift
in simulated references.
"""

import numpy as np
import pandas as pd

from benchmarks.correction_sites import SITES, load_site
from correction.correct import correct
from correction.homogeneity import clearest_change, reference_changes
from correction.hours import hourly_reference
from correction.long_term import mean_of_monthly_means
from correction.settings import Settings
from tests.correction import simulated
from wind.references import Reference

STATIONS = 200


def trial(observed, reference, start, months=12):
    """Fit from `start`. Return whether the interval holds the mean of all of `observed`."""
    training = observed[start : start + pd.DateOffset(months=months) - pd.Timedelta(hours=1)]
    result = correct(simulated.records(training), [Reference("", reference)], Settings())
    speed = observed["speed"].dropna()
    truth = mean_of_monthly_means(speed.to_numpy(), speed.index.month.to_numpy() - 1)
    period = result.diagnostics.long_term
    held = period.low <= truth <= period.high
    return held, (period.high - period.mean) / truth, period.mean / truth - 1


def show(label, trials):
    held, margin, error = np.array(trials).T
    print(
        f"| {label} | {held.sum():.0f} of {len(held)} ({held.mean():.0%}) "
        f"| ±{margin.mean():.1%} | {np.sqrt((error**2).mean()):.1%} |"
    )


def real(name, months):
    """Start in each month in turn. The truth is the mean of the whole overlap."""
    site = load_site(name)
    shared = site.hourly.dropna(subset="speed").index.intersection(site.reference.frame.index)
    observed, reference = site.hourly.loc[shared], site.reference.frame.loc[shared]
    last = shared[-1] - pd.DateOffset(months=months) + pd.Timedelta(hours=1)
    starts = pd.date_range(shared[0], last, freq=pd.DateOffset(months=1))
    return [trial(observed, reference, start, months) for start in starts]


def simulation(wander=0.0):
    for seed in range(STATIONS):
        source = simulated.reference_wind(12, seed)
        observed = simulated.station_wind(source, seed, seasonal=0.05, wander=wander)
        yield trial(observed, source, simulated.utc(f"{2001 + seed % 8}-{1 + seed % 12}"))


def alarms(step):
    found = 0
    for seed in range(STATIONS):
        source = simulated.reference_wind(20, seed)
        source.loc["2011":, "speed"] *= 1 + step
        hours = hourly_reference(Reference("", source)).wind
        found += clearest_change(reference_changes(hours, np.arange(len(hours.speed)))) is not None
    return f"{found} of {STATIONS}"


def main():
    print("| Records | Holds the true mean | Mean margin | RMS error |")
    for name in SITES:
        show(f"{name}, one year", real(name, 12))
    show("all three, three months", [each for name in SITES for each in real(name, 3)])
    show("simulated, one year", list(simulation()))
    show("simulated, one year, relation wanders by 1 %", list(simulation(wander=0.01)))
    show("simulated, one year, relation wanders by 2 %", list(simulation(wander=0.02)))
    for step in (0, 0.05, 0.1):
        print(f"Simulated references of 20 years with a step of {step:.0%}: {alarms(step)} alarms")


if __name__ == "__main__":
    main()
