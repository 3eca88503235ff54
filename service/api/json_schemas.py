"""The OpenAPI schema of what `service.documents.plain` makes of a type.

Answers are the pipeline's own dataclasses, so their description follows them.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import datetime
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

JsonSchema = dict[str, Any]

_SCALARS: dict[type, JsonSchema] = {
    NoneType: {"type": "null"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    # A number that could not be worked out is null.
    float: {"type": ["number", "null"]},
    str: {"type": "string"},
    datetime: {"type": "string", "format": "date-time"},
}


def schema_of(shape: Any, without: Collection[str] = (), **added: Any) -> JsonSchema:
    """Return the schema of a type, of a schema, or of `[either]` for a list.

    A dataclass's document may be `without` some of its fields, and have others `added`.
    """
    if isinstance(shape, dict):
        return shape
    if isinstance(shape, list):
        return {"type": "array", "items": schema_of(shape[0])}
    if not (isinstance(shape, type) and is_dataclass(shape)):
        return _generic(shape) if get_origin(shape) else _scalar(shape)
    hints = get_type_hints(shape)
    kept = {field.name: hints[field.name] for field in fields(shape) if field.name not in without}
    return object_of(**{**kept, **added})


def object_of(**shapes: Any) -> JsonSchema:
    """Return the schema of an object that has these members, and perhaps others."""
    properties = {name: schema_of(shape) for name, shape in shapes.items()}
    return {"type": "object", "properties": properties, "required": list(properties)}


def _generic(shape: Any) -> JsonSchema:
    origin, arguments = get_origin(shape), get_args(shape)
    if origin in (Union, UnionType):
        return {"anyOf": [schema_of(option) for option in arguments]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (list, Sequence) or (origin is tuple and arguments[-1] is Ellipsis):
        return schema_of([arguments[0]])
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    return {}


def _scalar(shape: Any) -> JsonSchema:
    kinds = (kind for kind in _SCALARS if isinstance(shape, type) and issubclass(shape, kind))
    return next((dict(_SCALARS[kind]) for kind in kinds), {})
