"""brightwind's corrections of FOLDER/reference.csv to FOLDER/training.csv.

`skill` writes each method's series to FOLDER/brightwind.csv; `speed` times sector least squares.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import brightwind as bw
import pandas as pd

warnings.simplefilter("ignore")
task, folder = sys.argv[1], Path(sys.argv[2])
reference, station = (
    pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True).add_prefix(f"{name}_")
    for name in ("reference", "training")
)
speed, direction = reference["reference_speed"], reference["reference_direction"]
target, target_direction = station["training_speed"], station["training_direction"]


def synthesized(model):
    model.run(show_params=False)
    return model.synthesize().iloc[:, 0]


def sector_least_squares():
    return synthesized(bw.Correl.OrdinaryLeastSquares(speed, target, "1h", ref_dir=direction))


def seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


if task == "speed":
    print(json.dumps(min(seconds(sector_least_squares) for _ in range(3))))
else:
    series = {
        "least squares, 12 sectors": sector_least_squares(),
        "orthogonal least squares": synthesized(
            bw.Correl.OrthogonalLeastSquares(speed, target, "1h")
        ),
        "SpeedSort": synthesized(
            bw.Correl.SpeedSort(speed, direction, target, target_direction, "1h")
        ),
    }
    pd.DataFrame(series).to_csv(folder / "brightwind.csv")
    print(json.dumps(list(series)))
