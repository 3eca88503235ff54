"""The valid time of each record of a netCDF variable, however the file lays time out."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import cftime
import numpy as np

from readers.grids.layers import MONTH_S, Stamps
from wind.arrays import Floats
from wind.errors import InputError
from wind.times import DAY_S, HOUR_S, usual_step

_UNITS_S = {
    "nanosecond": 1e-9, "microsecond": 1e-6, "millisecond": 1e-3, "s": 1, "sec": 1, "second": 1,
    "min": 60, "minute": 60, "h": HOUR_S, "hr": HOUR_S, "hour": HOUR_S, "d": DAY_S, "day": DAY_S,
}  # fmt: skip
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_TIME_ATTRIBUTES = (
    "initial_time", "forecast_time", "forecast_time_units", "GRIB_stepType", "product_description",
    "cell_methods",
)  # fmt: skip
_RUN = re.compile(r"^ref|initial|reference_time", re.IGNORECASE)
_LEAD = re.compile(r"^step|forecast_?(hour|time|period)|lead|offset", re.IGNORECASE)
_MONTHLY = re.compile(
    r"tavg[MU]_|inst[MU]_|\bmoda\b|\bmnth\b|\bavg(ua|ad|id|fc|as)\b|onthly.[Mm]ean"
)


@dataclass(frozen=True, eq=False)
class TimeLayout:
    """The dimensions that time runs along, and their stamps with the last varying fastest."""

    dimensions: tuple[str, ...]
    stamps: Stamps


def attribute(holder: Any, name: str) -> str:
    """Return an attribute of a file or a variable as text; empty when there is none."""
    return str(holder.getncattr(name)) if name in holder.ncattrs() else ""


def time_key(variable: Any) -> tuple[Any, ...]:
    """Return all that `time_layout` reads from the variable itself."""
    said = variable.__dict__
    return variable.dimensions, *(str(said.get(name)) for name in _TIME_ATTRIBUTES)


def time_layout(dataset: Any, variable: Any) -> TimeLayout | None:
    """Return when a variable's records hold; None when the file gives it no time."""
    near = [v for v in dataset.variables.values() if set(v.dimensions) <= set(variable.dimensions)]
    clocks = [v for v in near if " since " in attribute(v, "units").lower()]
    clocks.sort(key=lambda v: (-v.ndim, v.name != "valid_time", _is_run(v)))
    leads = [v for v in near if _LEAD.search(v.name) and _unit_s(attribute(v, "units"))]
    clock, lead = next(iter(clocks), None), max(leads, key=lambda v: v.ndim, default=None)
    used = {d for v in (clock, lead) if v is not None for d in v.dimensions}
    sizes = {d: len(dataset.dimensions[d]) for d in variable.dimensions if d in used}
    seconds = _attribute_run(variable) if clock is None else _spread(clock, _since(clock), sizes)
    if seconds is None:
        return None
    leads_s = _attribute_lead(variable) if lead is None else _spread(lead, _duration(lead), sizes)
    if clock is None or _counts_from_run(clock, lead):
        seconds = seconds + leads_s
    elif run := next((v for v in clocks if _is_run(v) and set(v.dimensions) <= used), None):
        leads_s = seconds - _spread(run, _since(run), sizes)
    seconds, mean_s = _mean_starts(dataset, variable, clock, seconds)
    versions = [v for v in near if v.name == "expver" and set(v.dimensions) <= used]
    provisional = _spread(versions[0], _versions(versions[0]), sizes) == 5 if versions else False
    stamps = Stamps(
        seconds.astype(np.int64),
        np.broadcast_to(leads_s, seconds.shape).astype(np.int64),
        np.broadcast_to(provisional, seconds.shape),
        mean_s,
    )
    return TimeLayout(tuple(sizes), stamps)


def _is_run(clock: Any) -> bool:
    return bool(_RUN.search(clock.name) or _RUN.search(attribute(clock, "standard_name")))


def _counts_from_run(clock: Any, lead: Any) -> bool:
    """Whether a clock gives the start of the model's run, to which the lead is to be added."""
    if clock.name == "valid_time":
        return False
    if _is_run(clock) or lead is None:
        return _is_run(clock)
    # NCAR's `forecast_hour` merely describes a valid time. cfgrib's `step` is to be added.
    return lead.name == "step" or not set(lead.dimensions) <= set(clock.dimensions)


def _spread(variable: Any, values: Floats, sizes: dict[str, int]) -> Floats:
    """Return a variable's values for every combination of the dimensions in `sizes`."""
    order = [variable.dimensions.index(d) for d in sizes if d in variable.dimensions]
    shape = [size if d in variable.dimensions else 1 for d, size in sizes.items()]
    return np.broadcast_to(values.transpose(order).reshape(shape), tuple(sizes.values())).ravel()


def _unit_s(unit: str) -> float | None:
    word = unit.strip().lower()
    return _UNITS_S.get(word) or _UNITS_S.get(word.removesuffix("s"))


def _numbers(variable: Any) -> Floats:
    values = np.asarray(variable[...], dtype=np.float64)
    # Unwritten stamps read as netCDF's fill value for their type.
    if not (np.abs(values) < 9e18).all() or (values == 1 - 2**31).any():
        raise InputError(f"Some values of {variable.name!r} are missing", "Download it again")
    return values


def _duration(lead: Any) -> Floats:
    return np.asarray(np.round(_numbers(lead) * (_unit_s(attribute(lead, "units")) or 0)))


def _since(clock: Any, values: Floats | None = None) -> Floats:
    """Return seconds since 1970 of a clock's values, or of others in its units."""
    values = _numbers(clock) if values is None else values
    unit, origin = re.split(r"\s+since\s+", attribute(clock, "units"), flags=re.I, maxsplit=1)
    calendar, unit_s = attribute(clock, "calendar").lower() or "standard", _unit_s(unit)
    if calendar not in _REAL_CALENDARS or unit_s is None:
        raise InputError(
            f"Time is counted in {unit} on the {calendar} calendar, which gives no real hours",
            "Download the hourly reanalysis, not monthly means or a climate model's output",
        )
    # cftime passes over an offset whose hour has one digit.
    origin = re.sub(
        r"\s([+-])(\d)(?::(\d\d))?$", lambda m: f" {m[1]}0{m[2]}:{m[3] or '00'}", origin
    )
    start = cftime.num2date(0, f"seconds since {origin}", calendar)
    seconds = values * unit_s + cftime.date2num(start, "seconds since 1970-01-01", calendar)
    # Single precision blurs a stamp by minutes.
    tick = 900 if clock.dtype == np.float32 else 60
    return np.asarray(np.round(seconds / tick) * tick)


def _attribute_run(variable: Any) -> Floats | None:
    """Return the run of a file of one cycle, which NCL writes as an attribute."""
    if not (text := attribute(variable, "initial_time")):
        return None
    return np.array([datetime.strptime(text, "%m/%d/%Y (%H:%M)").replace(tzinfo=UTC).timestamp()])


def _attribute_lead(variable: Any) -> Floats:
    unit_s = _unit_s(attribute(variable, "forecast_time_units")) or HOUR_S
    return np.array([float(attribute(variable, "forecast_time") or 0) * unit_s])


def _versions(expver: Any) -> Floats:
    texts = np.asarray(expver[...]).astype(str)
    return np.asarray(np.where(np.char.lstrip(texts, "0") == "5", 5.0, 1.0))


def _mean_starts(dataset: Any, variable: Any, clock: Any, seconds: Floats) -> tuple[Floats, int]:
    """Return the stamps, moved to the start where the records are means, and the means' length."""
    about = [attribute(dataset, name) for name in ("Filename", "Title", "title", "LongName")]
    about += [attribute(variable, name) for name in ("GRIB_stepType", "product_description")]
    # Where there is more than a day, the stamps themselves show whether they are months.
    if np.ptp(seconds) < DAY_S and _MONTHLY.search(" ".join(about)):
        return seconds, MONTH_S
    bounds = None if clock is None else dataset.variables.get(attribute(clock, "bounds"))
    if bounds is not None and bounds.size == 2 * seconds.size > 0:
        edges = _since(clock, _numbers(bounds)).reshape(-1, 2)
        length = int(np.median(np.ptp(edges, axis=1)))
        if length >= MONTH_S or re.search(r"time: *mean", attribute(variable, "cell_methods")):
            return edges.min(axis=1), length
    if seconds.size and (seconds % HOUR_S == HOUR_S // 2).all():
        # MERRA-2 stamps a mean at its middle: 00:30 for an hour, 01:30 for three.
        length = usual_step(np.unique(seconds).astype(np.int64))
        length = length if length == 3 * HOUR_S else HOUR_S
        return seconds - length // 2, length
    return seconds, 0
