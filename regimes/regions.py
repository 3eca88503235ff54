"""Wind regions: Ward's clustering of the stations' coupling profiles (Argent 2015, 4.3.2)."""

from dataclasses import dataclass

import numpy as np

from wind.arrays import Floats, Ints
from wind.errors import InputError
from wind.geography import distance_km

# Silhouettes need a station more than there are regions, and two regions are the least.
FEWEST_STATIONS = 3
_MOST_SUGGESTED = 12
_LOOKALIKES = 3


@dataclass(frozen=True)
class Cut:
    """Where to cut the tree: at a count of regions, at a height, or with neither by silhouette."""

    count: int | None = None
    height: float | None = None

    def __post_init__(self) -> None:
        if self.count is not None and self.height is not None:
            raise InputError("Give either --regions or --cut, not both", field="regions")
        if self.count is not None and self.count < 1:
            raise InputError("There must be at least one region", field="regions")
        if self.height is not None and not 0 < self.height < np.inf:
            raise InputError("The height of the cut must be above 0", field="cut")


@dataclass(frozen=True, eq=False)
class Clusters:
    """Each station's region, counted from 0 with the most closely coupled first.

    `typical` holds, for each region, the station nearest its mean profile. `profiles` are the mean
    measured correlations by region and state. `linkage` is the tree, as SciPy lays it out.
    """

    labels: Ints
    typical: Ints
    profiles: Floats
    linkage: Floats
    height: float
    silhouettes: dict[int, float]

    @property
    def suggested_count(self) -> int | None:
        """The count of regions with the best mean silhouette."""
        return max(self.silhouettes, key=lambda count: self.silhouettes[count], default=None)


def find_regions(correlations: Floats, cut: Cut) -> Clusters:
    """Cluster stations by Ward's method, after Argent (2015), section 4.3.2.

    `correlations` has a row for each station and a column for each state. NaN is a state with too
    few values, and each row needs at least one number.
    """
    from scipy.cluster.hierarchy import cut_tree, linkage
    from sklearn.metrics import silhouette_score

    filled = _filled(correlations)
    tree = linkage(filled, "ward")
    counts = range(2, min(_MOST_SUGGESTED, len(filled) - 1) + 1)
    silhouettes = {n: float(silhouette_score(filled, cut_tree(tree, n).ravel())) for n in counts}
    if cut.height is not None:
        count = 1 + int((tree[:, 2] > cut.height).sum())
    else:
        count = cut.count or max(silhouettes, key=lambda n: silhouettes[n])
    found = cut_tree(tree, count).ravel()
    strength = np.bincount(found, filled.mean(axis=1)) / np.bincount(found)
    labels = np.argsort(np.argsort(-strength, kind="stable"))[found]
    members = [np.flatnonzero(labels == region) for region in range(count)]
    joins = np.concatenate([[0.0], tree[:, 2], tree[-1:, 2] * 1.1])
    return Clusters(
        labels,
        np.array([_typical(group, filled, correlations) for group in members]),
        np.array([_column_means(correlations[group]) for group in members]),
        tree,
        cut.height or float(joins[len(filled) - count :][:2].mean()),
        silhouettes,
    )


def distance_ratio(labels: Ints, lats: Floats, lons: Floats) -> float | None:
    """Return how far apart the stations of one region lie, as a share of stations in general."""
    a, b = np.triu_indices(len(labels), 1)
    apart, together = distance_km(lats[a], lons[a], lats[b], lons[b]), labels[a] == labels[b]
    return float(apart[together].mean() / apart.mean()) if together.any() and apart.any() else None


def _filled(correlations: Floats) -> Floats:
    """Fill a station's thin states from the stations most like it in the others, for Ward alone."""
    from sklearn.impute import KNNImputer

    if not np.isnan(correlations).any():
        return correlations
    imputer = KNNImputer(n_neighbors=_LOOKALIKES, weights="distance")
    return np.asarray(imputer.fit_transform(correlations))


def _typical(group: Ints, filled: Floats, correlations: Floats) -> int:
    # A filled profile looks more typical than it is known to be, so the fullest come first.
    off = np.linalg.norm(filled[group] - filled[group].mean(axis=0), axis=1).round(12)
    return int(group[np.lexsort((off, np.isnan(correlations[group]).sum(axis=1)))[0]])


def _column_means(rows: Floats) -> Floats:
    counts = (~np.isnan(rows)).sum(axis=0)
    return np.asarray(np.nansum(rows, axis=0) / np.where(counts > 0, counts, np.nan))
