"""The simulated files that the survey feeds to windkeep.

They are made without windkeep's own modules, so that every release is given the same files.
"""

import json

import netCDF4
import numpy as np
import pandas as pd
from scipy.signal import lfilter

HOURS = pd.date_range("2015", "2021", freq="h", inclusive="left")
LATS, LONS = np.arange(-36.0, -29, 2), np.arange(16.0, 23, 2)
AIRPORTS = "east", "north", "west"
TEXTS = {
    "stations.csv": "id,name,lat,lon,elevation_m,type,exposure\n"
    "mast,Mast,-33,19,200,mast,\neast,East,-33,20,50,automatic,20\n"
    "north,North,-32,19,50,automatic,20\nwest,West,-33,18,50,automatic,20\n",
    "faults.csv": "Sensor,Start,Stop,Reason\nSpd40mN,2020-01-20 00:00,2020-01-21 00:00,Ice\n",
    "criteria.csv": "station,depth\nmast,10\neast,20\nnorth,30\nwest,90\n",
    "ahp.csv": "criterion,mean,depth\nmean,1,2\ndepth,1/2,1\n",
    "broken.csv": "This is no table.\n",
}
SINCE = {"date_from": "2020-01-01T00:00:00", "date_to": None}
POINT = {
    "name": "Spd80mN",
    "measurement_type_id": "wind_speed",
    "height_m": 80,
    "sensor": [{"oem": "Maker", "model": "Cup", "serial_number": "1", **SINCE}],
    "mounting_arrangement": [{"boom_orientation_deg": 0, **SINCE}],
    "logger_measurement_config": [
        {"column_name": [{"column_name": "Spd80mN", "statistic_type_id": "avg"}], **SINCE}
    ],
}
LOCATION = {"name": "Mast", "latitude_ddeg": -33, "longitude_ddeg": 19}
TEXTS["task43.json"] = json.dumps(
    {"measurement_location": [{**LOCATION, "measurement_point": [POINT]}]}
)


def write_inputs(folder):
    random = np.random.default_rng(1)
    u, v = 2 + noise(random, len(HOURS), 5, 24), noise(random, len(HOURS), 5, 24)
    wind = pd.DataFrame({"speed": np.hypot(u, v), "direction": bearing(u, v)}, HOURS)
    write_grids(folder, u, v, random)
    write_table(folder / "point.csv", wind["2020-01":"2020-02"])
    write_table(folder / "mast.csv", mast(wind["2020-01":"2020-03"], random))
    for name in AIRPORTS:
        write_table(folder / f"{name}.csv", airport(name, wind, random))
    for number in range(1, 5):
        write_table(folder / f"day{number}.csv", wind.loc[f"2020-06-0{number}"])
    days = wind["2020-06-01":"2020-06-03"]
    write_table(folder / "two.csv", pd.concat([days.assign(station=name) for name in "ab"]))
    overdue = pd.date_range(end=pd.Timestamp.now() - pd.Timedelta(days=5), periods=72, freq="h")
    write_table(folder / "overdue.csv", days.set_axis(overdue.floor("h")))
    with (folder / "day1.csv").open("a") as file:
        file.write("a broken line\n")
    demand = 100 + 20 * np.sin(np.arange(len(HOURS)) * np.pi / 12)
    write_table(folder / "demand.csv", pd.DataFrame({"demand": demand}, HOURS).loc["2020"])
    for name, text in TEXTS.items():
        (folder / name).write_text(text)


def noise(random, count, size, memory_steps):
    kept = np.exp(-1 / memory_steps)
    return lfilter([size * np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(count))


def bearing(u, v):
    return np.degrees(np.arctan2(-u, -v)) % 360


def mast(hourly, random):
    """Ten-minute records with twin cups, a tower shadow and an impossible speed."""
    wind = hourly.resample("10min").ffill()
    count, columns = len(wind), {}
    speed = 1.3 * wind["speed"] * np.exp(noise(random, count, 0.08, 6))
    direction = (wind["direction"] + noise(random, count, 5, 3)) % 360
    for name, height, boom in ("Spd80mN", 80, 0), ("Spd80mS", 80, 180), ("Spd40mN", 40, 0):
        shadow = 1 - 0.2 * np.exp(-((((direction - boom) % 360 - 180) / 12) ** 2))
        mean = speed * (height / 80) ** 0.15 * shadow * random.normal(1, 0.005, count)
        deviation = 0.1 * mean * random.lognormal(0, 0.1, count)
        columns |= {name: mean, f"{name}Std": deviation, f"{name}Max": mean + 2.5 * deviation}
    air = {"T2m": 18 + noise(random, count, 3, 300), "P2m": 990 + noise(random, count, 4, 900)}
    table = pd.DataFrame({**columns, "Dir78m": direction, **air})
    table.iloc[5000, 0] = 150
    return table


def airport(name, wind, random):
    """Hourly records. East has two years; north and west have two months logged in knots."""
    wind = wind["2019":] if name == "east" else wind["2020-01":"2020-08"]
    speed = wind["speed"] * np.exp(noise(random, len(wind), 0.1, 3))
    if name != "east":
        speed["2020-03":"2020-04"] *= 1.944
    direction = (wind["direction"] + noise(random, len(wind), 8, 3)) % 360
    return pd.DataFrame({"speed_10m (m/s)": speed, "direction_10m": direction})


def write_table(path, table):
    table.round(2).to_csv(path, index_label="time", date_format="%Y-%m-%dT%H:%MZ")


def write_grids(folder, u, v, random):
    """A wind whose grid changes after three years, and heights that follow that wind."""
    for name, part, shift in ("early", HOURS < "2018", 0.25), ("late", HOURS >= "2018", 0):
        cells = np.ones((1, len(LATS), len(LONS)))
        parts = {"u10": u[part, None, None] * cells, "v10": v[part, None, None] * cells}
        write_grid(folder / f"wind-{name}.nc", HOURS[part], parts, "m s**-1", shift)
    part = (HOURS.year == 2020) & (HOURS.hour % 6 == 0)
    north, east = np.meshgrid(LATS - LATS.mean(), LONS - LONS.mean(), indexing="ij")
    heights = 1500 + u[part, None, None] * north - v[part, None, None] * east
    heights += random.normal(0, 1, heights.shape)
    write_grid(folder / "heights.nc", HOURS[part], {"hgt": heights}, "m", level=850)


def write_grid(path, times, variables, unit, shift=0, level=None):
    axes = {
        "time": ("hours since 2015-01-01", (times - HOURS[0]) // pd.Timedelta(hours=1)),
        **({"level": ("hPa", [level])} if level else {}),
        "latitude": ("degrees_north", LATS + shift),
        "longitude": ("degrees_east", LONS + shift),
    }
    with netCDF4.Dataset(path, "w") as dataset:
        for name, (axis_unit, values) in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", (name,))[:] = np.asarray(values)
            dataset[name].units = axis_unit
        for name, values in variables.items():
            variable = dataset.createVariable(name, "f4", tuple(axes))
            variable[:], variable.units = values.reshape(variable.shape), unit
