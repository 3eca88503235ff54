"""How long a classic netCDF file must be. Past its end, the library makes up zeros."""

from typing import Any

import numpy as np

_WORD = 4


def least_length(dataset: Any) -> int:
    """Return the bytes that a netCDF-3 file's header and values take, by the format's rules."""
    variables = list(dataset.variables.values())
    # The magic number, the count of records, and a tag and a count for each of two lists.
    header = 6 * _WORD + _attributes(dataset)
    header += sum(_name(name) + _WORD for name in dataset.dimensions)
    offset = _WORD if dataset.data_model == "NETCDF3_CLASSIC" else 2 * _WORD
    header += sum(_name(v.name) + (3 + v.ndim) * _WORD + offset + _attributes(v) for v in variables)
    growing = [v for v in variables if v.ndim and v.get_dims()[0].isunlimited()]
    values = sum(_padded(_bytes(v)) for v in variables if v not in growing)
    for variable in growing:
        records = variable.shape[0]
        each = _bytes(variable) // max(1, records)
        values += records * (each if len(growing) == 1 else _padded(each))
    # A writer may leave the last padding off.
    return int(header + values - (_WORD - 1))


def _bytes(variable: Any) -> int:
    return int(variable.size) * int(variable.dtype.itemsize)


def _padded(size: int) -> int:
    return size + -size % _WORD


def _name(name: str) -> int:
    return _WORD + _padded(len(name))


def _attributes(holder: Any) -> int:
    return 2 * _WORD + sum(
        _name(name)
        + 2 * _WORD
        + _padded(len(value) if isinstance(value, str | bytes) else np.asarray(value).nbytes)
        for name, value in holder.__dict__.items()
    )
