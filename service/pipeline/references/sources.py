"""Which reference a grid's wind joins. Each reference says in its notes what it is from."""

import re
from collections.abc import Sequence

from readers.grids.products import UNNAMED_PRODUCT, Source, same_resolution
from service.store.references.series import StoredReference
from wind.errors import InputError
from wind.wording import listed

SOURCE_NOTE = "Sampled from "

_NOTE = re.compile(rf"{SOURCE_NOTE}(\S+) grids(?: of (\S+)°)?")
# windkeep 0.1 noted no resolution, and did not tell these products apart.
_FORMER_NAMES = {"era5-land": "era5", "era-interim": "era5", "ncep2": "ncep"}


def reference_name(held: Sequence[StoredReference], source: Source, asked: str | None) -> str:
    """Return the name for a source's wind at a station that has the references `held`.

    A merge of two reanalyses is refused, since the level of the series would jump between them.
    """
    sources = {reference.name: _sources(reference) for reference in held}
    name = asked or source.product
    if not asked and source.resolution_deg:
        own = f"{name}-{source.degrees}deg"
        name = own if own in sources or _other_resolutions(sources.get(name, []), source) else name
    for other in sources.get(name, ()):
        former = None if other.resolution_deg else _FORMER_NAMES.get(source.product)
        is_named = UNNAMED_PRODUCT not in (source.product, other.product)
        if is_named and other.product not in (source.product, former):
            raise InputError(
                f"Reference {name!r} of station {held[0].station!r} is from {other.product}, "
                f"and these files are from {source.product}",
                "Give them a name of their own with --name",
                field="name",
            )
    return name


def source_warnings(
    held: Sequence[StoredReference], source: Source, name: str, asked: bool
) -> list[str]:
    """Say where a reference mixes resolutions, or a new one may have been meant to extend one."""
    sources = {reference.name: _sources(reference) for reference in held}
    if name in sources:
        return [
            f"Reference {name!r} holds {other} and {source}: its level may step between them"
            for other in _other_resolutions(sources[name], source)
        ]
    kin = (source.product, _FORMER_NAMES.get(source.product), UNNAMED_PRODUCT)
    alike = [
        f"{other!r} ({of[0]})"
        for other, of in sources.items()
        if of and (of[0].product in kin or _FORMER_NAMES.get(of[0].product) in kin[:1])
    ]
    return (
        [f"These {source} are kept apart from {listed(alike)}, as {name!r}"]
        if alike and not asked
        else []
    )


def _sources(reference: StoredReference) -> list[Source]:
    notes = filter(None, map(_NOTE.fullmatch, reference.notes))
    return [Source(note[1], float(note[2]) if note[2] else None) for note in notes]


def _other_resolutions(held: Sequence[Source], new: Source) -> list[Source]:
    """Return the sources that are held, unless one of them has the resolution of the new one."""
    known = [source for source in held if source.resolution_deg]
    return (
        [] if any(same_resolution(s.resolution_deg, new.resolution_deg) for s in known) else known
    )
