"""windkit's corrections of FOLDER/reference.csv to FOLDER/training.csv, as FOLDER/windkit.csv."""

import json
import sys
from pathlib import Path

import pandas as pd
import windkit
from windkit.ltc.mcp import LinRegMCP, VarRatMCP

folder = Path(sys.argv[2])
reference = pd.read_csv(folder / "reference.csv", index_col=0, parse_dates=True).dropna()
# It refuses a missing direction, which a calm has, but fits the station's speed alone.
station = pd.read_csv(folder / "training.csv", index_col=0, parse_dates=True)
station = station.fillna({"direction": 0}).dropna()
shared = reference.index.intersection(station.index)


def dataset(frame):
    return windkit.tswc_from_dataframe(frame, 0, 0, 4326, {10: ("speed", "direction")})


series = {}
for name, method in (("least squares", LinRegMCP), ("variance ratio", VarRatMCP)):
    model = method(n_sectors=12).fit(dataset(reference.loc[shared]), dataset(station.loc[shared]))
    series[f"{name}, 12 sectors"] = model.predict(dataset(reference))["wind_speed"].values.ravel()
pd.DataFrame(series, reference.index).to_csv(folder / "windkit.csv")
print(json.dumps(list(series)))
