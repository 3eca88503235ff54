"""What the checks find, and what they flag wrongly, on real stations and with planted faults."""

import argparse
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import qc_sites
from benchmarks.qc_faults import KINDS, plant
from benchmarks.rivals import run_rival
from qc.suite import run_checks
from wind.flags import covered

# The limits were developed with seeds below 100.
FIRST_SEED = 1000
RIVALS = Path(__file__).parent / "rival_scripts" / "qc_skill.py"


@dataclass(frozen=True)
class MastScore:
    dead: dict
    events_touched: int
    ice_covered: float
    valid_flagged: dict


@dataclass(frozen=True)
class PlantedScore:
    """Shares of the faulty hours found, of the sound ones flagged, and of right repairs."""

    found: float
    false: float
    repaired: float | None


def mast_score():
    inputs, log = qc_sites.mast(), qc_sites.mast_log()
    flags, records = run_checks(inputs).flags, inputs.records
    stamps = records.frame.index

    def during(entry):
        return (stamps >= entry.Start) & (stamps < entry.Stop)

    def marks(channel, wanted):
        return covered(records.seconds, (f for f in flags if f.channel == channel and wanted(f)))

    def logged(channel):
        entries = (e for e in log.itertuples() if e.Sensor == "All" or channel.startswith(e.Sensor))
        return np.any([during(entry) for entry in entries], axis=0)

    def is_bad(flag):
        return flag.severity == "bad"

    events = [during(entry) for entry in log[log.Sensor == "Spd"].itertuples()]
    iced = marks("Spd80mN", lambda flag: flag.check == "icing")
    wind = [c.name for c in records.of_kind("speed") + records.of_kind("direction")]
    return MastScore(
        {
            entry.Sensor: marks(entry.Sensor, is_bad)[during(entry)].mean()
            for entry in log[log.Reason == "Invalid"].itertuples()
        },
        sum(iced[event].any() for event in events),
        iced[np.any(events, axis=0)].mean(),
        {name: marks(name, is_bad)[~logged(name)].mean() for name in wind},
    )


def flagged_shares(inputs):
    """Return the shares of records with a bad flag on any channel, and with any flag."""
    flags = run_checks(inputs).flags
    bad = (flag for flag in flags if flag.severity == "bad")
    return tuple(covered(inputs.records.seconds, part).mean() for part in (bad, flags))


def planted_score(sites, kind, seeds):
    """A fault counts as found only by the check for its kind; a false flag counts from any."""
    counts, undone = Counter(), []
    for planted in (plant(site, kind, seed) for site in sites for seed in seeds):
        seconds, faulty = planted.inputs.records.seconds, planted.faulty
        flags = [f for f in run_checks(planted.inputs).flags if f.channel == planted.channel]
        claims = [flag for flag in flags if flag.check in KINDS[kind]]
        counts.update(
            found=covered(seconds, claims)[faulty].sum(),
            faulty=faulty.sum(),
            false=covered(seconds, flags)[~faulty].sum(),
            sound=(~faulty).sum(),
        )
        if planted.size is not None:
            repairs = [flag.repair for flag in claims if flag.repair]
            undone.append(len(repairs) == 1 and undoes(repairs[0], planted.size))
    shares = counts["found"] / counts["faulty"], counts["false"] / counts["sound"]
    return PlantedScore(*shares, np.mean(undone) if undone else None)


def undoes(repair, size):
    """Whether a repair has the exact unit or shift, or the angle within 10°."""
    if repair.angle_deg:
        return abs((repair.angle_deg - size + 180) % 360 - 180) <= 10
    return np.isclose(repair.shift_hours or repair.factor, size)


def rival_scores(sites, seeds):
    """Hand the rivals the same faults, for the kinds that they have a test for."""
    arrays = {}
    for kind in KINDS:
        for number, planted in enumerate(plant(s, kind, seed) for s in sites for seed in seeds):
            records = planted.inputs.records
            table = [records.seconds, records.values(planted.channel), planted.faulty]
            arrays[f"{kind.__name__} {number}"] = np.array(table, dtype=float)
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder) / "faults.npz", **arrays)
        return run_rival("saqc", RIVALS, Path(folder) / "faults.npz")


def show_mast():
    score = mast_score()
    print("Mast, against the publisher's log")
    print("  dead time flagged bad:", ", ".join(f"{n} {s:.2%}" for n, s in score.dead.items()))
    print(f"  icing: {score.events_touched} of 8 events, {score.ice_covered:.1%} of their records")
    shares = ", ".join(f"{name} {share:.2%}" for name, share in score.valid_flagged.items())
    print("  valid records flagged bad:", shares)


def gust_ratio(inputs, flag):
    """The checks find a level without the gusts, so those are independent evidence."""
    gusts = inputs.records.frame["gust_ms"]
    inside = covered(inputs.records.seconds, [flag])
    same_months = gusts.index.month.isin(gusts.index.month[inside])
    return gusts[inside].mean() / gusts[~inside & same_months].mean()


def show_iberia():
    print("Iberia: findings on the mean speed")
    steps = 0
    for inputs in qc_sites.iberia():
        for flag in (f for f in run_checks(inputs).flags if f.channel == "speed_ms"):
            steps += flag.check == "step"
            if flag.check != "step":
                period = f"{flag.start:%Y-%m-%d} {flag.end:%Y-%m-%d}"
                print(f"  {inputs.station.id:6}{period} {flag.check} {flag.severity}: {flag.note}")
            if flag.check == "level":
                print(f"        The gusts were {gust_ratio(inputs, flag):.2f} times their usual.")
    print(f"  and {steps} steps")


def show_planted(sites, seeds, rival_seeds):
    print(
        f"Planted faults, {len(seeds)} of each kind at each site: found and false shares of hours"
    )
    for kind in KINDS:
        score = planted_score(sites, kind, seeds)
        repairs = "" if score.repaired is None else f"  right repair {score.repaired:.0%}"
        print(f"  {kind.__name__:17}{score.found:7.1%}{score.false:7.2%}{repairs}")
    if not rival_seeds:
        return
    print(f"Beside other tools, on the first {len(rival_seeds)} at each site")
    rivals = rival_scores(sites, rival_seeds)
    for kind in (kind for kind in KINDS if kind.__name__ in rivals):
        score = planted_score(sites, kind, rival_seeds)
        print(f"  {kind.__name__:17}{score.found:7.1%}{score.false:7.2%}  windkeep")
        for tool, (found, false, setting) in rivals[kind.__name__].items():
            print(f"  {'':17}{found:7.1%}{false:7.2%}  {tool} {setting}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--rival-seeds", type=int, default=3, help="0 leaves the other tools out")
    chosen = parser.parse_args()
    show_mast()
    sites = [qc_sites.pair(name) for name in qc_sites.PAIRS]
    for site in sites:
        print(
            "{}, untouched: {:.2%} bad, {:.2%} flagged".format(
                site.station.id, *flagged_shares(site)
            )
        )
    show_iberia()
    seeds = (range(FIRST_SEED, FIRST_SEED + n) for n in (chosen.seeds, chosen.rival_seeds))
    show_planted(sites, *seeds)


if __name__ == "__main__":
    main()
