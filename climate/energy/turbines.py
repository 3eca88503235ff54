"""Power curves by name: windpowerlib's library, and the New Zealand study's 8 MW turbine."""

import difflib
import re
from functools import cache
from importlib.metadata import distribution

import numpy as np
import pandas as pd

from climate.energy.power_curve import PowerCurve
from wind.errors import InputError


def turbine_named(name: str) -> PowerCurve:
    """Return a curve of the library. Case and punctuation do not matter."""
    curves = {_plain(curve.name): curve for curve in turbine_library()}
    wanted = _plain(name)
    if wanted in curves:
        return curves[wanted]
    near = [key for key in curves if wanted and key.startswith(wanted)]
    near = near or difflib.get_close_matches(wanted, curves)
    hint = f"The nearest names: {', '.join(curves[key].name for key in near[:5])}. " if near else ""
    raise InputError(
        f"There is no turbine {name!r}",
        f"{hint}`windkeep turbines` lists them all",
        field="turbine",
    )


@cache
def turbine_library() -> tuple[PowerCurve, ...]:
    """Return every named curve."""
    # The tables are read in place: importing windpowerlib would load an HTTP client for nothing.
    folder = distribution("windpowerlib").locate_file("windpowerlib/oedb")
    watts = pd.read_csv(f"{folder}/power_curves.csv", index_col=0).rename(columns=float)
    facts = pd.read_csv(f"{folder}/turbine_data.csv", index_col=0)
    curves = (
        PowerCurve(
            name=name,
            speeds=tuple(row.dropna().index.tolist()),
            power_kw=tuple((row.dropna() / 1000).tolist()),
            rated_kw=float(facts.nominal_power[name] / 1000),
            rotor_m=float(facts.rotor_diameter[name]),
        )
        for name, row in watts.iterrows()
    )
    return (_new_zealand_curve(), *curves)


def _new_zealand_curve() -> PowerCurve:
    """Tabulate equation 1 of Ishwar and Mason (2019), their model of the Vestas V164."""
    speeds = np.append(np.arange(30, 130) / 10, [13.0, 25.0])
    pieces = [
        100 * speeds - 300,
        np.polyval([-4.1667, 133.33, -1395.8, 6516.7, -11100], speeds),
        np.polyval([9.375, -449.77, 7755.3, -56142, 147593], speeds),
    ]
    power = np.select([speeds < 4, speeds < 8, speeds < 13], pieces, 8000.0).clip(max=8000.0)
    return PowerCurve("NZ-8MW", tuple(speeds.tolist()), tuple(power.tolist()), 8000.0, 164.0)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
