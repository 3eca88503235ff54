"""What a person can say about how a file is to be read."""

from dataclasses import dataclass, fields, replace


@dataclass(frozen=True)
class ReadOptions:
    """The reading options as they were typed. `columns` are `NAME=KIND[@HEIGHT]`."""

    timezone: str | None = None
    stamp: str | None = None
    unit: str | None = None
    date_order: str | None = None
    columns: tuple[str, ...] = ()

    def over(self, weaker: "ReadOptions") -> "ReadOptions":
        """Return these options, with `weaker` filling in what they leave unsaid."""
        said = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name)}
        columns = {text.rpartition("=")[0]: text for text in (*weaker.columns, *self.columns)}
        return replace(weaker, **{**said, "columns": tuple(sorted(columns.values()))})


@dataclass(frozen=True)
class OptionSources:
    """Reading options from the strongest to the weakest."""

    typed: ReadOptions
    stated: ReadOptions
    remembered: ReadOptions
    usual: ReadOptions
