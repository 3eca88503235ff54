"""What a person can say about how a file is to be read."""

from dataclasses import dataclass, fields, replace

_LAYOUT = ("header_row", "separator", "time_columns", "time_format")


@dataclass(frozen=True)
class ReadOptions:
    """The reading options as they were typed. A station remembers them, as JSON.

    `columns` are `NAME=KIND[:STATISTIC][@HEIGHT][,UNIT]`. The fields from `header_row` (a line's
    number) to `time_format` are a taught layout, and `missing` its codes for no value. `clocks` are
    `FROM ZONE [STAMP]` in order, for a clock that was changed: FROM is an ISO time on that clock.
    They hold while `timezone` is the zone of the last.
    """

    timezone: str | None = None
    stamp: str | None = None
    unit: str | None = None
    date_order: str | None = None
    columns: tuple[str, ...] = ()
    header_row: int | None = None
    separator: str | None = None
    time_columns: tuple[str, ...] = ()
    time_format: str | None = None
    missing: tuple[str, ...] = ()
    clocks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # JSON gives lists.
        for name in ("columns", "time_columns", "missing", "clocks"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def has_layout(self) -> bool:
        """Whether these say where a table's names and times are."""
        return any(getattr(self, name) for name in _LAYOUT)

    def over(self, weaker: "ReadOptions") -> "ReadOptions":
        """Return these options, with `weaker` filling in the rest. A layout is replaced whole."""
        said = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name)}
        said |= {name: getattr(self, name) for name in _LAYOUT if self.has_layout}
        columns = {text.rpartition("=")[0]: text for text in (*weaker.columns, *self.columns)}
        return replace(weaker, **{**said, "columns": tuple(sorted(columns.values()))})


@dataclass(frozen=True)
class OptionSources:
    """Reading options from the strongest to the weakest."""

    typed: ReadOptions
    stated: ReadOptions
    remembered: ReadOptions
    usual: ReadOptions
