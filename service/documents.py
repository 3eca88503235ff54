"""Results as JSON documents."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from wind.times import iso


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
