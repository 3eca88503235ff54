"""People's decisions as a table."""

from typing import Any

from service.store.quality.decisions import Decision
from service.wording import cell
from wind.wording import listed

HISTORY_HEADINGS = (
    "number", "decision", "channels", "start (UTC)", "end (UTC)", "by", "made (UTC)", "why",
    "undone",
)  # fmt: skip


def history_row(decision: Decision) -> tuple[Any, ...]:
    """Return a decision's cells."""
    undoing = (f"{cell(decision.undone_at)} by {decision.undone_by}", decision.undone_note)
    undone = ": ".join(filter(None, undoing)) if decision.undone_at else ""
    what = str(decision.id), decision.what, listed(decision.channels), decision.start, decision.end
    return *what, decision.by, decision.at, decision.note, undone
