"""People's decisions as the station page lists them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from service.access.policy import current_store
from service.pipeline.quality import decisions
from service.store.quality.decisions import Decision
from service.web.frame import render_page
from wind.wording import counted


@dataclass(frozen=True)
class Entry:
    """Decisions that were made in one go, and are undone in one. `whole` spans them all."""

    numbers: Sequence[int]
    whole: Decision
    what: str


def history(station: str) -> str:
    """Send the history, as a piece of the station's page."""
    return render_page("history.html", station=station, entries=history_entries(station))


def history_entries(station: str) -> list[Entry]:
    """Return a station's decisions, newest first. Dismissing a finding makes one for each flag."""
    groups: dict[object, list[Decision]] = defaultdict(list)
    for made in reversed(decisions.history(current_store(), station)):
        together = made.at, made.by, made.what, made.undone_by, made.undone_note
        groups[together if made.action == "dismiss" else made.id].append(made)
    return [_entry(group) for group in groups.values()]


def _entry(group: Sequence[Decision]) -> Entry:
    first, numbers = group[0], [made.id for made in group]
    if len(group) == 1:
        return Entry(numbers, first, first.what)
    whole = replace(
        first,
        channels=tuple(dict.fromkeys(name for made in reversed(group) for name in made.channels)),
        start=min(made.start for made in group if made.start),
        end=max(made.end for made in group if made.end),
    )
    noun = f"{first.detail['check']} flag"
    return Entry(numbers, whole, f"dismissed {counted(len(group), noun)}")
