"""A turbine's yield, cost and value at a station."""

from dataclasses import dataclass, field
from typing import Any

from climate.energy.aep import Project, annual_energy_production
from climate.energy.capacity_value import Demand
from climate.energy.power_curve import PowerCurve
from climate.shear import Shear
from service.documents import plain
from service.pipeline.climate.site_wind import Site, SiteWind, WindChoice
from service.pipeline.series.station_data import CLEAN_PARTS
from service.store.database.connection import Store
from service.store.series.blocks import Period
from service.store.stations.results import Result, save_result
from wind.times import HOUR_S, iso, parse_time, timestamp


@dataclass(frozen=True)
class EnergyOptions:
    """The project holds a power curve, never a path, so that no caller can make us read a file."""

    project: Project
    wind: WindChoice = field(default_factory=WindChoice)
    demand: Demand | None = None


def station_energy(
    store: Store, station: str, options: EnergyOptions, *, keep: bool = True
) -> dict[str, Any]:
    """Return the document of `energy --json`. With `keep`, the station's report will show it."""
    site = Site(store, station, options.wind, options.project.hub_height_m)
    wind = site.wind(site.best_series)
    shear = needed_shear(site, wind, options.project)
    energy = annual_energy_production(
        wind.values, site.air, options.project, shear, options.wind.sectors, options.demand
    )
    document = {
        "station": site.data.station.id,
        **plain(energy),
        "series": wind.name,
        "channel": wind.channel,
        "first": iso(timestamp(wind.values.seconds[0])),
        "last": iso(timestamp(wind.values.seconds[-1])),
        "utc_offset_hours": wind.values.offset.total_seconds() / HOUR_S,
        "warnings": [*wind.warnings, *_origin_warnings(site, wind), *energy.warnings],
    }
    if keep:
        inputs = site.data.inputs(*CLEAN_PARTS, "references", "corrected")
        settings = {"project": options.project, "wind": options.wind}
        with store.write() as connection:
            save_result(
                connection, station, "energy", inputs=inputs, settings=settings, summary=document
            )
    return document


def options_of(result: Result) -> EnergyOptions:
    """Return the options that a stored yield was worked out with."""
    project, wind = (_with_tuples(result.settings[part]) for part in ("project", "wind"))
    project["curve"] = PowerCurve(**_with_tuples(project["curve"]))
    wind["period"] = Period(**{end: at and parse_time(at) for end, at in wind["period"].items()})
    return EnergyOptions(Project(**project), WindChoice(**wind))


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(held) if isinstance(held, list) else held for key, held in stored.items()}


def needed_shear(site: Site, wind: SiteWind, project: Project) -> Shear | None:
    """Return the measured shear, if the project needs it and the station's records show it."""
    stated = project.shear is not None or project.roughness_m is not None
    if stated or wind.values.height_m == project.hub_height_m or not len(site.data.raw.frame):
        return None
    return site.mast.shear(site.choice.sectors, site.choice.shear_channels)


def _origin_warnings(site: Site, wind: SiteWind) -> list[str]:
    return site.correction_warnings if wind.name in {"corrected", "merged"} else []
