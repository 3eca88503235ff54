"""A turbine's AEP, LCOE and capacity value at a station."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from climate.energy.aep import Energy, Project, annual_energy_production
from climate.energy.capacity_value import Demand
from climate.shear import Shear
from service.pipeline.climate.site_wind import Site, WindChoice
from service.pipeline.series.station_data import CLEAN_PARTS
from service.store.database.connection import Store
from service.store.stations.results import save_result
from wind.series import WindSeries
from wind.times import HOUR_S, timestamp


@dataclass(frozen=True)
class EnergyOptions:
    """The project holds a power curve, never a path, so that no caller can make us read a file."""

    project: Project
    wind: WindChoice = field(default_factory=WindChoice)
    demand: Demand | None = None


@dataclass(frozen=True)
class StationEnergy(Energy):
    """A yield with the series that it is of. It is stored, and printed by `energy --json`."""

    station: str
    series: str
    channel: str | None
    first: datetime
    last: datetime
    utc_offset_hours: float


def station_energy(
    store: Store, station: str, options: EnergyOptions, *, keep: bool = True
) -> StationEnergy:
    """Work out a turbine's AEP. With `keep`, the station's report will show it."""
    site = Site(store, station, options.wind, options.project.hub_height_m)
    name = site.best_series
    wind = site.wind(name)
    shear = needed_shear(site, wind, options.project)
    energy = annual_energy_production(
        wind, site.air, options.project, shear, options.wind.sectors, options.demand
    )
    long_term = site.correction if name in {"corrected", "merged"} else None
    warnings = site.warnings(name) + (long_term.diagnostics.warnings if long_term else ())
    found = StationEnergy(
        **vars(replace(energy, warnings=warnings + energy.warnings)),
        station=site.data.station.id,
        series=name,
        channel=wind.channel,
        first=timestamp(wind.seconds[0]),
        last=timestamp(wind.seconds[-1]),
        utc_offset_hours=wind.offset.total_seconds() / HOUR_S,
    )
    if keep:
        inputs = site.data.inputs(*CLEAN_PARTS, "references", "corrected")
        settings = {"project": options.project, "wind": options.wind}
        with store.write() as connection:
            save_result(
                connection, station, "energy", inputs=inputs, settings=settings, summary=found
            )
    return found


def needed_shear(site: Site, wind: WindSeries, project: Project) -> Shear | None:
    """Return the measured shear, if the project needs it and the station's records show it."""
    stated = project.shear is not None or project.roughness_m is not None
    if stated or wind.height_m == project.hub_height_m or not len(site.data.raw.frame):
        return None
    return site.mast.shear(site.choice.sectors, site.choice.shear_channels)
