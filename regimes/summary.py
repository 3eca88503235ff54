"""What a fit of synoptic states and wind regions found. States and regions count from 1."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from regimes.coupling import Coupling
from regimes.robustness import Agreement, SizeTrial
from regimes.states import Fit
from wind.arrays import Floats, Ints
from wind.errors import Warnings
from wind.times import HOUR_S, timestamp, usual_step


@dataclass(frozen=True)
class Extent:
    """The times of a record of fields."""

    first: datetime
    last: datetime
    times: int
    step_hours: float

    @classmethod
    def of(cls, seconds: Ints, **more: Any) -> Self:
        """Describe rising UTC stamps. `more` are the further fields of a subclass."""
        first, last = map(timestamp, seconds[[0, -1]])
        return cls(first, last, len(seconds), usual_step(seconds) / HOUR_S, **more)


@dataclass(frozen=True, eq=False)
class FittedField(Extent):
    """The `wind.fields.Field` that the map was fitted to."""

    label: str
    quantity: str
    unit: str
    level_hpa: float | None
    lats: Floats
    lons: Floats


@dataclass(frozen=True)
class Assigned(Extent):
    """The fields that were last assigned to the map without training."""

    quantisation_error: float


@dataclass(frozen=True)
class Training:
    """The size of the training sample, and the share of its variance that its EOFs hold."""

    times: int
    eofs: int
    eof_variance: float


@dataclass(frozen=True, eq=False)
class CoupledStation(Coupling):
    """A station's coupling. With `gust_directions`, its roses are of the highest gusts."""

    station: str
    name: str | None
    lat: float | None
    lon: float | None
    series: str
    correction_stale: bool
    gust_directions: bool
    region: int | None = None


@dataclass(frozen=True)
class LeftOut:
    """A station that could not be coupled."""

    station: str
    reason: str


@dataclass(frozen=True, eq=False)
class Region:
    """A region's stations, and their mean correlation in each state."""

    region: int
    stations: Sequence[str]
    typical_station: str
    correlations: Floats


@dataclass(frozen=True, eq=False)
class Clustering:
    """Ward's tree and its cut. Each of `silhouettes` has the keys `regions` and `silhouette`."""

    cut_by: str
    height: float
    suggested_regions: int | None
    silhouettes: Sequence[Mapping[str, float]]
    distance_ratio: float | None
    linkage: Floats


@dataclass(frozen=True, eq=False)
class RegimeSummary(Fit):
    """A map's fit and robustness, and the stations' coupling and regions.

    `mean_fields` and `mean_mslp` (hPa) are indexed by state, latitude and longitude. `notes` say
    how the files were read.
    """

    field: FittedField
    training: Training
    agreement: Sequence[Agreement]
    sizes: Sequence[SizeTrial]
    mean_fields: Floats
    mean_mslp: Floats | None
    wind_aloft: str | None
    stations: Sequence[CoupledStation]
    left_out: Sequence[LeftOut]
    regions: Sequence[Region]
    clustering: Clustering | None
    notes: Sequence[str]
    warnings: Warnings
    assigned: Assigned | None = None
