"""A turbine's yield, cost and value at a station."""

from dataclasses import dataclass
from typing import Any

from climate.capacity_value import Demand
from climate.energy import Energy, Project, assess
from climate.shear import Shear
from service.documents import plain
from service.pipeline.loading import CLEAN_PARTS
from service.pipeline.site import Site, SiteWind, WindChoice
from service.store.database import Store
from service.store.results import save_result
from wind.times import HOUR_S, iso, timestamp


@dataclass(frozen=True)
class EnergyOptions:
    """The project holds a power curve, never a path, so that no caller can make us read a file."""

    project: Project
    wind: WindChoice = WindChoice()  # noqa: RUF009
    demand: Demand | None = None


def station_energy(
    store: Store, station: str, options: EnergyOptions, *, keep: bool = True
) -> dict[str, Any]:
    """Return the document of `energy --json`. With `keep`, the station's report will show it."""
    site = Site(store, station, options.wind, options.project.hub_height_m)
    wind = site.wind(site.best_series)
    energy = site_energy(site, wind, options.project, options.demand)
    document = {
        "station": site.data.station.id,
        **plain(energy),
        "series": wind.name,
        "channel": wind.channel,
        "first": iso(timestamp(wind.values.seconds[0])),
        "last": iso(timestamp(wind.values.seconds[-1])),
        "utc_offset_hours": wind.values.offset.total_seconds() / HOUR_S,
        "warnings": [*wind.warnings, *_uncorrected(wind), *energy.warnings],
    }
    if keep:
        inputs = site.data.inputs(*CLEAN_PARTS, "references", "corrected")
        settings = {"project": options.project, "wind": options.wind}
        with store.write() as connection:
            save_result(
                connection, station, "energy", inputs=inputs, settings=settings, summary=document
            )
    return document


def site_energy(site: Site, wind: SiteWind, project: Project, demand: Demand | None) -> Energy:
    """Assess a project in one of a site's series."""
    stated = project.shear is not None or project.roughness_m is not None
    needed = not stated and wind.values.height_m != project.hub_height_m
    shear = site_shear(site) if needed else None
    return assess(wind.values, site.air, project, shear, site.choice.sectors, demand)


def site_shear(site: Site) -> Shear | None:
    """Return the measured shear, where the station has measurements that show it."""
    if not len(site.data.raw.frame):
        return None
    return site.mast.shear(site.choice.sectors, site.choice.shear_channels)


def _uncorrected(wind: SiteWind) -> list[str]:
    if wind.name != "reference":
        return []
    return [
        "The reference is not corrected to any measurement. Its speeds may be tens of percent "
        "off, which the assumed uncertainties do not cover."
    ]
