"""Weights from pairwise comparisons: Saaty's analytic hierarchy process."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wind.arrays import Floats
from wind.errors import InputError

# Saaty's consistency index of random matrices, by their size, and his limit for the ratio to it.
_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
CONSISTENCY_LIMIT = 0.1
# 0.11 has to pass for 1/9, and 0.13 for 1/8.
_RECIPROCAL_TOLERANCE = 0.05


@dataclass(frozen=True)
class Comparisons:
    """`matrix[i][j]` says how many times criterion `names[i]` outweighs `names[j]`."""

    names: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]
    file: str | None = None


def ahp_weights(comparisons: Comparisons) -> tuple[dict[str, float], float]:
    """Return each criterion's weight and the consistency ratio, or refuse the judgements.

    The weights are the row means of the matrix with its columns scaled to sum to 1. The ratio
    comes from the largest eigenvalue.
    """
    matrix = _checked(comparisons)
    size = len(matrix)
    weights = (matrix / matrix.sum(axis=0)).mean(axis=1)
    excess = max(float(np.linalg.eigvals(matrix).real.max()) - size, 0.0)
    ratio = excess / (size - 1) / _RANDOM_INDEX[size] if size in _RANDOM_INDEX else 0.0
    if ratio > CONSISTENCY_LIMIT:
        raise _refusal(
            comparisons,
            f"The comparisons are inconsistent: their consistency ratio is {ratio:.3f}, above "
            f"{CONSISTENCY_LIMIT:g}",
            _worst_judgement(comparisons.names, matrix, weights),
        )
    return dict(zip(comparisons.names, weights.tolist(), strict=True)), ratio


def _checked(comparisons: Comparisons) -> Floats:
    names, size = comparisons.names, len(comparisons.names)
    square = [len(row) for row in comparisons.matrix] == [size] * size
    if not square or len(set(names)) < size or not 2 <= size <= max(_RANDOM_INDEX):
        raise _refusal(
            comparisons,
            f"The matrix is not a square of 2 to {max(_RANDOM_INDEX)} different criteria",
            "Give one row and one column for each",
        )
    matrix = np.array(comparisons.matrix, dtype=np.float64)
    with np.errstate(all="ignore"):
        sound = (matrix > 0) & (np.abs(matrix * matrix.T - 1) <= _RECIPROCAL_TOLERANCE)
    if not sound.all():
        i, j = np.argwhere(~sound)[0]
        back = f", and the reverse is {matrix[j, i]:.3g}" if i != j else ""
        raise _refusal(
            comparisons,
            f"{names[i]} against {names[j]} is {matrix[i, j]:.3g}{back}",
            "The diagonal must be 1, and each comparison positive and 1 over its reverse",
        )
    return matrix


def _worst_judgement(names: Sequence[str], matrix: Floats, weights: Floats) -> str:
    implied = weights[:, None] / weights
    i, j = divmod(int((matrix / implied).argmax()), len(names))
    return (
        f"Look first at {names[i]} against {names[j]}: it is {matrix[i, j]:.3g}, where the "
        f"weights imply {implied[i, j]:.2g}"
    )


def _refusal(comparisons: Comparisons, cause: str, remedy: str) -> InputError:
    return InputError(cause, remedy, file=comparisons.file, field="ahp")
