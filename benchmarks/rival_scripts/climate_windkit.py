"""windkit's fits and its reading of our .tab files, and windpowerlib's yield, for the mast."""

import json
import sys
from pathlib import Path

import pandas as pd
import windkit as wk
from windpowerlib import WindTurbine, power_output, wind_speed

folder = Path(sys.argv[1])
data = pd.read_csv(folder / "mast.csv", index_col=0, parse_dates=True)


def binned(sectors):
    columns = {80: ("Spd80mN", "Dir38mS")}
    series = wk.tswc_from_dataframe(data, 0.0, 0.0, crs=4326, height_to_columns=columns)
    return wk.bwc_from_tswc(series, n_sectors=sectors)


def listed(values):
    return values.squeeze().values.tolist()


def yearly_mwh(watts):
    return watts.mean() * 8760 / 1e6


own, ours = binned(12), wk.read_bwc(folder / "mast.tab")
overall, by_sector = wk.weibull_fit(binned(1)), wk.weibull_fit(own)
curve = WindTurbine(hub_height=100, turbine_type="V112/3450").power_curve
hub = wind_speed.hellman(data.Spd80mN, 80, 100, hellman_exponent=0.14)
watts = power_output.power_curve(hub, curve.wind_speed, curve.value)
monthly = watts.groupby(watts.index.month).mean()
days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
thin = power_output.power_curve(hub, curve.wind_speed, curve.value, data.density, True)
figures = {
    "WAsP k and A": [listed(overall.k), listed(overall.A)],
    "WAsP k by sector": listed(by_sector.k),
    "WAsP A by sector": listed(by_sector.A),
    "sector frequencies": listed(own.wdfreq),
    ".tab: mean": listed(wk.mean_wind_speed(ours)),
    ".tab: power density": listed(wk.mean_power_density(ours)),
    ".tab: sector means": listed(wk.mean_wind_speed(ours, bysector=True)),
    ".tab with many calms: mean": listed(wk.mean_wind_speed(wk.read_bwc(folder / "calms.tab"))),
    "gross yield, record as it stands": yearly_mwh(watts),
    "gross yield, months weighted": (monthly * days).sum() / sum(days) * 8760 / 1e6,
    "gross yield in the mast's air": yearly_mwh(thin),
}
print(json.dumps(figures))
