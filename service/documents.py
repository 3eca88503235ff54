"""Typed values to JSON, and back."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from wind.times import iso

Value = TypeVar("Value")

_hints = cache(get_type_hints)


def plain(value: Any) -> Any:
    """Return dataclasses, arrays and times as JSON's own types. NaN becomes None."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return _plain_scalar(value)


def to_json(value: Any, indent: int | None = None) -> str:
    """Write anything that `plain` takes as strict JSON."""
    separators = None if indent else (",", ":")
    return json.dumps(plain(value), indent=indent, separators=separators, allow_nan=False)


def typed(kind: type[Value], stored: Any) -> Value:
    """Rebuild a value of a type from what `plain` made of it.

    A dataclass takes its defaults for the fields that an earlier version did not store.
    """
    value: Value = _typed(kind, stored)
    return value


def _typed(kind: Any, stored: Any) -> Any:
    if stored is None:
        return math.nan if kind is float else None
    origin, parts = _parsed(kind)
    if origin in (Union, UnionType):
        options = [part for part in parts if part is not NoneType]
        return _typed(options[0], stored) if len(options) == 1 else stored
    if is_dataclass(origin):
        hints, names = _hints(kind), {field.name for field in fields(origin) if field.init}
        return kind(**{name: _typed(hints[name], stored[name]) for name in names & stored.keys()})
    if origin is tuple and parts[-1] is not Ellipsis:
        return tuple(map(_typed, parts, stored))
    if origin in (tuple, list, Sequence):
        return (list if origin is list else tuple)(_typed(parts[0], item) for item in stored)
    if origin in (dict, Mapping):
        return {key: _typed(parts[1], item) for key, item in stored.items()}
    if origin is np.ndarray:
        return np.array(stored, dtype=get_args(parts[1])[0])
    return pd.Timestamp(stored) if origin in (datetime, pd.Timestamp) else stored


@cache
def _parsed(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    return get_origin(kind) or kind, get_args(kind)


def _plain_scalar(value: Any) -> Any:
    if isinstance(value, datetime) and value != value:  # pandas' NaT
        return None
    if isinstance(value, datetime) and value.tzinfo:
        return iso(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, Path):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
