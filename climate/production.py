"""One turbine's gross yield in a year, from a series at hub height and from its Weibull fit."""

from dataclasses import dataclass

import numpy as np

from climate.power_curve import PowerCurve
from climate.series import MONTHS, WindSeries, group_means, group_shares, known
from climate.summary import sector_labels
from climate.weibull import Fit, Sample, Weibull, fit
from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.times import DAY_S

YEAR_HOURS = 8760
_FEWEST_DAYS = 7
# A turbine this small on a tower this tall is a curve in MW, or in shares of rated power.
_SMALL_TURBINE_KW = 25.0
_TALL_TOWER_M = 50.0
_INTEGRATION_EDGES_MS = np.linspace(0, 50, 5001)


@dataclass(frozen=True)
class YieldPart:
    """What a month, an hour of the day or a sector gives of the year's gross yield."""

    label: str
    gross_mwh: float
    share: float
    mean_kw: float | None


@dataclass(frozen=True)
class GrossYield:
    """A year's yield before losses.

    Each calendar month counts for its days where all twelve have data; `unweighted_mwh` takes the
    record as it stands. `sensitivity` is the % of yield gained for 1 % more speed.
    """

    hub_mean: float
    air_density: float
    mwh: float
    unweighted_mwh: float
    weibull_mwh: float | None
    weibull: Fit | None
    sensitivity: float
    by_month: tuple[YieldPart, ...]
    by_hour: tuple[YieldPart, ...]
    by_sector: tuple[YieldPart, ...]
    warnings: tuple[str, ...]


def gross_yield(hub: WindSeries, density: Floats, curve: PowerCurve, sectors: int) -> GrossYield:
    """Run every value of the series through the power curve."""
    _refuse_unsound(hub, curve)
    seasonal = hub.season_weights()
    weights = hub.weights if seasonal is None else seasonal
    power = curve.power(hub.speed, density)

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=weights))

    def parts(groups: Ints, labels: list[str]) -> tuple[YieldPart, ...]:
        shares = group_shares(groups, power * weights, len(labels)).tolist()
        means = group_means(groups, power, weights, len(labels))
        return tuple(
            YieldPart(label, share * mwh, share, known(kw))
            for label, share, kw in zip(labels, shares, means, strict=True)
        )

    mwh = _yearly_mwh(mean(power))
    faster, slower = (mean(curve.power(hub.speed * step, density)) for step in (1.01, 0.99))
    fitted = fit(Sample(hub.speed[~hub.calm], weights[~hub.calm]), "wasp")
    windy = mean((~hub.calm).astype(np.float64))
    directed = not np.isnan(hub.direction).all()
    return GrossYield(
        hub_mean=mean(hub.speed),
        air_density=mean(density),
        mwh=mwh,
        unweighted_mwh=_yearly_mwh(hub.mean(power)),
        weibull_mwh=windy * weibull_yield_mwh(fitted, curve, mean(density)) if fitted else None,
        weibull=fitted,
        sensitivity=(faster - slower) / 0.02 / mean(power) if mwh else 0.0,
        by_month=parts(hub.months % 12, list(MONTHS)),
        by_hour=() if hub.is_coarse else parts(hub.hours, [f"{hour:02}" for hour in range(24)]),
        by_sector=parts(hub.sectors(sectors), sector_labels(sectors)) if directed else (),
        warnings=(*hub.notes, *_warnings(hub, curve)),
    )


def weibull_yield_mwh(weibull: Weibull, curve: PowerCurve, density: float) -> float:
    """Return a year's gross yield in winds of that distribution."""
    edges = _INTEGRATION_EDGES_MS
    power = curve.power((edges[1:] + edges[:-1]) / 2, density)
    return _yearly_mwh(float((np.diff(weibull.share_below(edges)) * power).sum()))


def _yearly_mwh(mean_kw: float) -> float:
    return mean_kw * YEAR_HOURS / 1000


def _refuse_unsound(hub: WindSeries, curve: PowerCurve) -> None:
    days = hub.weights.sum() / DAY_S
    if days < _FEWEST_DAYS:
        raise InputError(
            f"There is too little data for a year's yield: {days:.1f} days of speeds",
            f"It takes {_FEWEST_DAYS} days to get a figure, and a year to trust it",
        )
    if curve.rated_kw < _SMALL_TURBINE_KW and (hub.height_m or 0) > _TALL_TOWER_M:
        raise InputError(
            f"The curve peaks at {curve.rated_kw:g} kW, too little for a hub at {hub.height_m:g} m",
            "If the power is in MW or in shares of the rating, convert it to kW",
            file=curve.name,
            field="turbine",
        )


def _warnings(hub: WindSeries, curve: PowerCurve) -> list[str]:
    warnings = []
    if thin := hub.thin_months():
        warnings.append(
            f"Only {12 - len(thin)} of the 12 calendar months have a week of values. The yield "
            "takes them for the whole year, and may be far off. Correct the station to a reference."
        )
    if hub.is_coarse:
        warnings.append(
            "The yield comes from daily or similarly coarse records and is not sound: a power "
            "curve needs hourly speeds or finer. At most sites the true yield is higher."
        )
    if curve.ends_early:
        warnings.append(
            f"The power curve stops at {curve.cut_out_ms:g} m/s, so the "
            f"{hub.mean(hub.speed > curve.cut_out_ms):.1%} of the time with more wind gives "
            "nothing. If the turbine runs on, give a curve that reaches its cut-out."
        )
    if curve.rated_kw < _SMALL_TURBINE_KW:
        warnings.append(f"The curve peaks at {curve.rated_kw:g} kW. Check that it is not in MW.")
    return warnings
