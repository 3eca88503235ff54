"""Fields as points in a space where distance is the area-weighted RMS difference."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.fields import Field, Grid, Singles, signed_longitude
from wind.times import DAY_S, iso, time_index, timestamp

# Over 600 fields for each of twelve states. Neighbouring hours add little: patterns last for days.
_MOST_SAMPLED_TIMES = 8_000
# 120 MB.
_MOST_SAMPLED_VALUES = 30_000_000
_SEASONAL_HARMONICS = 3
_YEAR_S = 365.2425 * DAY_S
_MOST_EOFS = 40
_EOF_VARIANCE_SHARE = 0.995


@dataclass(frozen=True, eq=False)
class Baseline:
    """What is taken from each field: a row for the mean, then any seasonal harmonics."""

    grid: Grid
    coefficients: Singles

    @cached_property
    def weights(self) -> Singles:
        """The root of each cell's share of the area."""
        area = np.repeat(np.cos(np.radians(self.grid.lats)).clip(min=1e-6), len(self.grid.lons))
        return np.asarray(np.sqrt(area / area.sum()), dtype=np.float32)

    def terms(self, seconds: Ints) -> Singles:
        """Return what multiplies each row of `coefficients` at each time."""
        return _harmonics(seconds, len(self.coefficients) // 2)

    def subtract(self, values: Singles, seconds: Ints) -> Singles:
        """Turn fields into weighted anomalies, in place."""
        is_seasonal = len(self.coefficients) > 1
        values -= self.terms(seconds) @ self.coefficients if is_seasonal else self.coefficients
        values *= self.weights
        return values


@dataclass(frozen=True, eq=False)
class TrainingSample:
    """Weighted anomalies from all years, and their scores on the leading EOFs."""

    baseline: Baseline
    anomalies: Singles
    scores: Floats
    eof_variance_share: float

    @cached_property
    def distinct(self) -> int:
        """The number of different fields."""
        scale = max(float(np.abs(self.scores).max()), 1e-30)
        return len(np.unique((self.scores[:, :4] / scale).round(5) + 0.0, axis=0))


def training_sample(field: Field, remove_seasonal_cycle: bool) -> TrainingSample:
    """Read a sample of bounded size, spread over the whole record. It depends on no seed.

    Anomalies are in the field's unit, weighted by the root of each cell's share of the area.
    """
    if remove_seasonal_cycle and len(set(time_index(field.seconds).month)) < 12:
        raise InputError(
            "The seasonal cycle cannot be found, since the fields do not cover every month",
            "Give a year or more, or leave out --remove-seasonal-cycle",
        )
    positions = _spread_positions(len(field.seconds), field.grid.size)
    values = np.empty((len(positions), field.grid.size), np.float32)
    for block, read in field.blocks(positions):
        require_no_holes(field, block, read)
        values[np.searchsorted(positions, block)] = read
    seconds = field.seconds[positions]
    terms = _harmonics(seconds, _SEASONAL_HARMONICS if remove_seasonal_cycle else 0)
    mean = values.mean(axis=0, dtype=np.float64).astype(np.float32)
    coefficients = np.linalg.pinv(terms) @ (values - mean)
    coefficients[0] += mean
    baseline = Baseline(field.grid, coefficients)
    anomalies = baseline.subtract(values, seconds)
    return TrainingSample(baseline, anomalies, *_eof_scores(anomalies))


def require_no_holes(field: Field, positions: Ints, values: Singles) -> None:
    """Refuse fields with missing values, which would pull a state toward nothing real."""
    if not np.isnan(values.min()):
        return
    holes = np.isnan(values)
    time, cell = np.unravel_index(holes.argmax(), holes.shape)
    row, column = divmod(int(cell), len(field.grid.lons))
    raise InputError(
        f"The {field.label} has holes: {holes[time].sum():,} of {field.grid.size:,} points are "
        f"missing at {iso(timestamp(field.seconds[positions[time]]))}, the first at latitude "
        f"{field.grid.lats[row]:g}, longitude {signed_longitude(field.grid.lons)[column]:g}",
        "Choose an --area, a period or a --level without them, or download that file again",
    )


def _spread_positions(count: int, points: int) -> Ints:
    """Take one time at random from each of many equal spans, so that no hour is favoured."""
    wanted = min(count, _MOST_SAMPLED_TIMES, _MOST_SAMPLED_VALUES // points)
    edges = np.arange(wanted + 1) * count // wanted
    return np.asarray(np.random.default_rng(0).integers(edges[:-1], edges[1:]))


def _harmonics(seconds: Ints, count: int) -> Singles:
    angles = np.outer(2 * np.pi * seconds / _YEAR_S, np.arange(1, count + 1))
    return np.column_stack([np.ones(len(seconds)), np.cos(angles), np.sin(angles)]).astype("f4")


def _eof_scores(anomalies: Singles) -> tuple[Floats, float]:
    """Return the scores on the leading EOFs, and the share of the variance that those hold."""
    from sklearn.utils.extmath import randomized_svd

    total = float(np.einsum("ij,ij->i", anomalies, anomalies).sum(dtype=np.float64))
    count = min(_MOST_EOFS, *anomalies.shape)
    _, sizes, eofs = randomized_svd(anomalies, count, n_iter=2, random_state=0)
    shares = np.cumsum(sizes.astype(np.float64) ** 2) / max(total, 1e-30)
    eofs = eofs[: max(2, int(np.searchsorted(shares, _EOF_VARIANCE_SHARE)) + 1)]
    # An EOF's sign is arbitrary. The cubes fix it by the stronger pole, and change smoothly.
    eofs *= np.where((eofs**3).sum(axis=1, keepdims=True) < 0, -1, 1)
    return (anomalies @ eofs.T).astype(np.float64), min(1.0, float(shares[len(eofs) - 1]))
