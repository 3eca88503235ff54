"""What a variable is, from the names that each producer and each download route gives it.

The quantities are `u`, `v`, `temperature`, `pressure` (at the surface), `mslp`, `height`
(geopotential) and `land`. Any other variable keeps its own name, in lower case.
"""

import re

from readers.grids.layers import Level, Surface
from wind.units import GRAVITY_MS2, KMH_MS, KNOT_MS, MPH_MS, ZERO_CELSIUS_K

KEPT_UNITS = {
    "u": "m/s", "v": "m/s", "temperature": "°C", "pressure": "hPa", "mslp": "hPa", "height": "m",
}  # fmt: skip

_WIND = r"\d*{0}|{0}_?\d+_?m?|{0}as?|{0}wnd(_?\d+m?)?|{0}_?grd(_.*)?|{0}_component_of_wind.*|"
_WIND += r"\d+_met(re|er)_{0}_wind_component(_surface)?|"
_WIND += r"\d+m_{0}_component_of_wind|{0}_?wind(_?\d+m?)?|{1}ward_wind(_at_.*)?"
_NAMES = {
    "u": _WIND.format("u", "east"),
    "v": _WIND.format("v", "north"),
    "mslp": r"m?slp|msl|psl|prmsl(_.*)?|mslet(_.*)?|pressure_reduced_to_msl.*|"
    r"(air_pressure_at_(mean_)?sea_level)|(mean_)?sea_level_pressure",
    "pressure": r"sp|ps|psfc|pres(_.*)?|pressure(_.*)?|surface_(air_)?pressure(_surface)?",
    "temperature": r"\d*t|t\d+m?|tas?|air|tmp(_.*)?|(\d+m_|\d+_met(re|er)_|air_)?temperature(_.*)?",
    "height": r"z|zg|gh|h|[zh]\d+|zg\d+|hgt(_?\d+|_.*)?|gp_.*|geopotential(_height)?(_.*)?",
    "land": r"lsm|land|land_(l1|p\d+_l1|surface|cover_0|cover_1|sfc).*|frland|sftlf|lsmask|"
    r"land_?(sea_?)?mask|land_binary_mask|land_area_fraction",
}
# Other things that go by the same short names.
_IMPOSTORS = r"neutral|gust|stress|current|sea_water|stokes|storm|shear|maximum|minimum|anomal"
_SURFACES: dict[Surface, str] = {
    "other": r"sigma|hybrid|tropopause|boundary|max(imum)?_?wind|cloud|isotherm|vorticity|"
    r"altitude|pressure_difference|model_level|_l(?!(1|100|101|103)(_|$))\d+(_|$)",
    "height": r"above_?ground|_l103|_htgl",
    "pressure": r"isobaric|_l100|_isbl",
    "sea": r"sea_?level|msl|_l101",
    "ground": r"(?<!near_)surface|_l1(_|$)|_sfc",
}
_STATED_LEVELS: dict[Surface, str] = {
    "pressure": r"(?<![\d.])(\d+)_?(?:hpa|mb|mbar|millibars?)(?:_|$)",
    "height": r"(?<![\d.])(\d+)_?(?:m|meters?|metres?)(?:above_?ground)?(?:_|$)",
}
# ERA5 has wind at these heights. Any other bare number, as in MERRA-2's U850, is a pressure.
_BARE_HEIGHTS_M = (2, 10, 50, 80, 100, 200)

_SPEEDS = {
    **dict.fromkeys(("ms-1", "m/s", "m/sec", "meter/second", "metre/second", "mps", ""), 1.0),
    **dict.fromkeys(("meterpersecond", "metrepersecond", "metersecond-1"), 1.0),
    **dict.fromkeys(("knot", "knots", "kt", "kts", "kn"), KNOT_MS),
    **{"km/h": KMH_MS, "kmh-1": KMH_MS, "mph": MPH_MS, "cm/s": 0.01, "cms-1": 0.01},
}
HPA_PER_UNIT = {"pa": 0.01, "pascal": 0.01, "pascals": 0.01, "kpa": 10.0} | dict.fromkeys(
    ("hpa", "mb", "mbar", "millibar", "millibars"), 1.0
)
_HEIGHTS = {
    **dict.fromkeys(("m", "gpm", "meter", "metre", "geopotentialmeter", "geopotentialmetre"), 1.0),
    **dict.fromkeys(("m2s-2", "m2/s2", "j/kg", "jkg-1"), 1 / GRAVITY_MS2),
    **{"dam": 10.0, "gpdm": 10.0},
}
_FACTORS = {
    "u": _SPEEDS, "v": _SPEEDS, "pressure": HPA_PER_UNIT, "mslp": HPA_PER_UNIT, "height": _HEIGHTS,
}  # fmt: skip
_TEMPERATURE_OFFSETS = dict.fromkeys(("k", "kelvin", "degk"), -ZERO_CELSIUS_K) | dict.fromkeys(
    ("c", "°c", "degc", "celsius", "degreec", "degreesc", "degreecelsius", "degreescelsius"), 0.0
)


def quantity_of(name: str, level: Level, standard_name: str = "", long_name: str = "") -> str:
    """Return which quantity a variable is, or its own name when it is none of them."""
    if not re.search(_IMPOSTORS, plain_words(f"{name} {standard_name} {long_name}")):
        for text in (name, standard_name, long_name):
            for quantity, pattern in _NAMES.items():
                if re.fullmatch(pattern, _bare(text)):
                    return "mslp" if (quantity, level.surface) == ("pressure", "sea") else quantity
    return name.lower()


def level_in(name: str, description: str = "") -> Level:
    """Return the level that a variable's name, or else its description, states."""
    texts = (plain_words(name), plain_words(description))
    if any(re.search(_SURFACES["other"], text) for text in texts):
        return Level("other")
    for text in texts:
        for surface, pattern in _STATED_LEVELS.items():
            if stated := re.search(pattern, text):
                return Level(surface, float(stated[1]))
    short = _bare(name)
    if bare := re.fullmatch(r"(\d+)[uvt]|(?:[uvtzh]|zg|hgt|[uv]wnd|[uv]_?wind)_?(\d+)", short):
        value = float(bare[1] or bare[2])
        is_height = value in _BARE_HEIGHTS_M and short[0] not in "zh"
        return Level("height" if is_height else "pressure", value)
    found = (s for text in texts for s, pattern in _SURFACES.items() if re.search(pattern, text))
    return Level(next(found, "unknown"))


def conversion(quantity: str, unit: str) -> tuple[float, float] | None:
    """Return the factor and offset into `KEPT_UNITS`; None when the unit is not known."""
    plain = re.sub(r"[\s*^._{}]|(?<=meter)s(?!e)|(?<=metre)s(?!e)", "", unit.lower())
    if quantity == "temperature":
        return (1.0, _TEMPERATURE_OFFSETS[plain]) if plain in _TEMPERATURE_OFFSETS else None
    if quantity in _FACTORS:
        return (_FACTORS[quantity][plain], 0.0) if plain in _FACTORS[quantity] else None
    return (0.01 if quantity == "land" and plain == "%" else 1.0), 0.0


def _bare(name: str) -> str:
    """Take off what a download route adds to a short name: `VAR_10U`, `10U_GDS4_SFC`."""
    return re.sub(r"^(avg|var)_|_gds\d+_.*", "", plain_words(name))


def plain_words(text: str) -> str:
    """Return text in lower case, with one underscore between its words."""
    return re.sub(r"[^a-z0-9.]+", "_", text.lower()).strip("_")
