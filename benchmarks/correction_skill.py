"""Hourly error and power density of every method, ours and others', on hours that no fit saw.

Run as `python -m benchmarks.correction_skill`.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.correction_sites import SITES, load_site
from benchmarks.rivals import ROOT, run_rival
from correction.methods.registry import METHOD_NAMES

YARDSTICK = "windkit: variance ratio, 12 sectors"
OURS = {
    **{name: {"method": name} for name in METHOD_NAMES if name != "learned"},
    "auto --least-error": {"method": "auto", "least_error": True},
    "integrated --unshrunk --least-error --lag 0": {
        "unshrunk": True,
        "least_error": True,
        "lag_hours": 0,
    },
}


def ask_rival(rival, task, site, folder):
    """Hand a rival the same hourly means that windkeep trains on."""
    hourly = site.hourly
    tables = {
        "training": hourly[hourly.index < site.train_until],
        "reference": site.reference.frame[["speed", "direction"]],
    }
    for name, table in tables.items():
        table.tz_localize(None).to_csv(Path(folder) / f"{name}.csv")
    script = ROOT / "benchmarks" / "rival_scripts" / f"correction_{rival}.py"
    return run_rival(rival, script, task, folder)


def estimates(name, site):
    yield "uncorrected", site.reference.frame["speed"]
    for rival in ("brightwind", "windkit"):
        with tempfile.TemporaryDirectory() as folder:
            ask_rival(rival, "skill", site, folder)
            table = pd.read_csv(Path(folder) / f"{rival}.csv", index_col=0, parse_dates=True)
        for method, speed in table.tz_localize("UTC").items():
            yield f"{rival}: {method}", speed.clip(lower=0)
    for label, settings in OURS.items():
        result = site.correct(**settings)
        if label == "auto":
            found = result.diagnostics
            print(f"{name}: lag {found.lag.hours:+g} h; auto takes {found.method}")
        yield label, result.series.frame["speed"]


def held_out_errors(name):
    """Score every estimate on the same hours, apart from the product's own scoring."""
    site = load_site(name)
    table = pd.DataFrame({"observed": site.hourly["speed"], **dict(estimates(name, site))})
    table = table[table.index >= site.train_until].dropna()
    observed = table.pop("observed")
    rmse = np.sqrt((table.sub(observed, axis=0) ** 2).mean())
    return pd.DataFrame({"rmse": rmse, "cube": (table**3).mean() / (observed**3).mean() - 1})


def main():
    errors = {name: held_out_errors(name) for name in SITES}
    print(
        f"\nRMSE in m/s (error of the mean cubed speed)\n\n| Method | {' | '.join(SITES)} | Gain |"
    )
    for method in errors["mast"].index:
        rows = [site.loc[method] for site in errors.values()]
        gain = np.mean([1 - site.rmse[method] / site.rmse[YARDSTICK] for site in errors.values()])
        cells = " | ".join(f"{row.rmse:.3f} ({row.cube:+.0%})" for row in rows)
        print(f"| {method} | {cells} | {gain:+.1%} |")
    year = load_site("mast").correct(train_until=pd.Timestamp("2017-01-01", tz="UTC"))
    for label in ("reference", "corrected"):
        scores = getattr(year.diagnostics.held_out, label)
        print(
            f"mast until 2017-01-01, {label}: {scores.rmse:.3f} ({scores.power_density_error:+.1%})"
        )
    print(
        "chicago-2014:",
        load_site("chicago-2014", "2014-08-01", -6).correct().diagnostics.warnings[0],
    )


if __name__ == "__main__":
    main()
