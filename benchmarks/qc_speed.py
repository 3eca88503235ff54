"""CPU time of single checks beside SaQC's, and of the whole suite as the record grows."""

import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import qc_sites
from benchmarks.rivals import run_rival
from qc.context import CheckContext
from qc.inputs import CheckInput
from qc.suite import CHECKS, run_checks
from qc.thresholds import PROFILES
from tests.qc.weather import airport, among_neighbours
from wind.records import Records

RIVAL = Path(__file__).parent / "rival_scripts" / "qc_speed.py"


def least_seconds(call, repeat):
    return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


def show_single_checks(mast):
    """Both tools start from data that they have loaded, and end with their flags."""
    channel = mast.records.channel("Spd80mN")
    records = Records(mast.records.frame[[channel.name]], (channel,))
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "x.npy", [records.seconds, records.values(channel.name)])
        rival = run_rival("saqc", RIVAL, Path(folder) / "x.npy")

    def run(name):
        return CHECKS[name].run(CheckContext(CheckInput(mast.station, records), PROFILES["aws"]))

    print(f"One channel of {len(records.seconds):,} values, in ms")
    for name, theirs in rival.items():
        ours = least_seconds(partial(run, name), 7)
        print(f"  {name:6}{ours * 1e3:7.2f}  SaQC {theirs * 1e3:7.2f}  {theirs / ours:5.1f} times")


def main():
    mast = qc_sites.mast()
    show_single_checks(mast)
    print(f"Whole suite on the mast: {least_seconds(partial(run_checks, mast), 3):.2f} s")
    print("Whole suite on simulated hourly records with a reference")
    for years in (2, 4, 8, 17, 34, 68):
        took = least_seconds(partial(run_checks, airport(years * 365, knots=True)), 3)
        print(f"  {years:2} years {took:6.3f} s  {took / years * 1e3:5.1f} ms a year")
    took = least_seconds(partial(run_checks, among_neighbours(17 * 365, 6)), 3)
    print(f"  17 years with six neighbours instead: {took:.3f} s")


if __name__ == "__main__":
    main()
