"""Findings as the rows of a table, for the terminal and the report."""

import math

from qc.summary.findings import Finding
from wind.flags import AUTOMATIC
from wind.wording import listed

FINDING_HEADINGS = (
    *("number", "check", "channels", "start (UTC)", "hours"),
    *("mean %", "energy %", "what was seen"),
)


def finding_row(finding: Finding) -> tuple[object, ...]:
    """Return the cells under `FINDING_HEADINGS`."""
    note = finding.note if finding.by == AUTOMATIC else f"{finding.note} ({finding.by})".strip()
    if finding.periods > 1:
        note = f"{finding.periods:,} periods until {finding.end:%Y-%m-%d}. The longest: {note}"
    if finding.repair:
        note += f" Proposed: {finding.repair.action}."
    what = str(finding.number), f"{finding.check} ({finding.severity})", listed(finding.channels, 1)
    effects = (e and round(100 * e, 2) + 0.0 for e in (finding.mean_effect, finding.energy_effect))
    return *what, finding.start, math.ceil(finding.hours), *effects, note


def effect_text(finding: Finding) -> str:
    """Write a finding's effect on the mean speed and the energy; nothing if it has none to see."""
    mean, energy = 100 * (finding.mean_effect or 0), 100 * (finding.energy_effect or 0)
    if max(abs(mean), abs(energy)) < 0.005:
        return ""
    return f"mean {mean:+.2f} %, energy {energy:+.2f} %"
