"""The station report's section on recovery, the checks and what they found."""

from collections.abc import Sequence

from qc.suite import CheckStatus
from qc.summary.findings import ranked
from qc.summary.recovery import Recovery, monthly_recovery, total, yearly_recovery
from qc.summary.station_selection import GOOD_RECOVERY
from service.pipeline.quality.checks import statuses_of
from service.pipeline.quality.flags import FlagFilter, select_flags
from service.pipeline.quality.summary import QualitySummary, quality_summary
from service.pipeline.series.station_data import StationData
from service.pipeline.stations.results import stored_result
from service.report.blocks import Block, Figure, Notice, Section, Table
from service.report.plots import BLUE, SEVERITY_COLOURS, axis
from service.report.quality.finding_table import FINDING_HEADINGS, finding_row
from service.store.database.connection import Store
from service.store.stations.results import Result
from wind.flags import Flag, by_channel, covered
from wind.wording import counted, listed

_FINDINGS_SHOWN = 10
# The loss that makes a sensor worth naming.
_LOST_SHARE = 0.05
_CAUSES = {
    "calm": "dead",
    "flat": "stuck",
    "icing": "iced",
    "level": "at a wrong level",
    "duplicate": "copied",
    "manual": "flagged by hand",
}


def section(store: Store, data: StationData) -> Section | None:
    """Say how much of the record is sound, what is not, and what was not checked."""
    result = stored_result(store, data.station.id, "qc")
    statuses = statuses_of(result) if result else ()
    summary = quality_summary(store, data.station.id)
    flags = select_flags(store, data.station.id, FlagFilter())
    whole, channels = total(summary.months), _by_channel(data)
    blocks: list[Block] = [_recovery_figure(summary), *_findings(data, flags)]
    if result:
        blocks += [_status_table(statuses, result), _error_table(summary)]
    blocks += [
        _channel_table(data, channels),
        _recovery_table("year", summary.channel, yearly_recovery(summary.months)),
        _recovery_table("month", summary.channel, summary.months),
    ]
    verdict = [_overall(summary.channel, whole, result), *_losses(data, channels), *_open(flags)]
    headline = [("Net recovery" if result else "Recovery, unchecked", _percent(whole.net))]
    return Section("quality", "Recovery and quality", blocks, verdict, headline)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def _overall(channel: str, whole: Recovery, result: Result | None) -> Notice:
    words = f"{channel} has values for {_percent(whole.gross)} of the period"
    if result is None:
        return Notice(f"{words}. They have not been checked: run `windkeep qc`.", "warning")
    words += f", and {_percent(whole.net)} after the checks."
    if result.stale:
        return Notice(f"{words} The data have changed since: run `windkeep qc`.", "warning")
    if whole.net < GOOD_RECOVERY:
        return Notice(f"{words} That is under the usual {100 * GOOD_RECOVERY:.0f} %.", "warning")
    return Notice(words, "good")


def _by_channel(data: StationData) -> dict[str, Recovery]:
    flags = by_channel(data.flags)
    means = (c.name for c in data.raw.channels if c.statistic == "mean" and c.kind != "other")
    return {name: total(monthly_recovery(data.raw, name, flags[name])) for name in means}


def _losses(data: StationData, channels: dict[str, Recovery]) -> list[Notice]:
    """Name the sensors that lost much, each with its longest fault."""
    flags, parts = by_channel(f for f in data.flags if f.severity == "bad"), []
    for name, recovery in channels.items():
        if (lost := 1 - recovery.net / recovery.gross if recovery.gross else 0) >= _LOST_SHARE:
            worst = max(flags[name], key=lambda f: f.end - f.start)
            cause = _CAUSES.get(worst.check, f"flagged `{worst.check}`")
            parts.append(f"{100 * lost:.0f} % of {name} ({cause} from {worst.start:%Y-%m-%d})")
    return [Notice(f"Faults took out {listed(parts, 4)}.", "warning")] if parts else []


def _open(flags: Sequence[Flag]) -> list[Notice]:
    """Say what the largest of the proposed repairs is about, and whether it touches the results."""
    proposals = list({flag.repair: flag for flag in reversed(flags) if flag.repair}.values())
    if not proposals:
        return []
    kept = [flag for flag in proposals if flag.severity == "suspect"]
    flag = max(kept or proposals, key=lambda f: f.end - f.start)
    fate = "still in the results" if kept else "left out"
    words = f"{flag.start:%Y-%m-%d} to {flag.end:%Y-%m-%d}: {flag.note}"
    words += f" Those values are {fate}, with {counted(len(proposals), 'repair')} to decide on."
    return [Notice(words, "warning")]


def _recovery_figure(summary: QualitySummary) -> Figure:
    months = summary.months
    parts = (
        ("clean", [100 * m.net for m in months], BLUE),
        ("flagged bad", [100 * (m.gross - m.net) for m in months], SEVERITY_COLOURS["bad"]),
    )
    shared = {
        "type": "bar",
        "x": [f"{m.period}-01" for m in months],
        "xperiod": "M1",
        "xperiodalignment": "middle",
        "hovertemplate": "%{x|%b %Y}: %{y:.1f} %",
    }
    traces = [{**shared, "name": n, "y": y, "marker": {"color": colour}} for n, y, colour in parts]
    ticks = {"dtick": "M1", "tickformat": "%b %Y", "ticklabelmode": "period"}
    layout = {
        "barmode": "stack",
        "bargap": 0.2 if len(months) <= 60 else 0,
        "xaxis": {"type": "date", **(ticks if len(months) <= 12 else {})},
        "yaxis": axis("% of the month", range=[0, 100]),
    }
    caption = "The whole bar is gross recovery, and its blue part is net. What is left is missing."
    return Figure(f"Recovery of {summary.channel}", traces, layout, caption, height=260)


def _findings(data: StationData, flags: Sequence[Flag]) -> list[Block]:
    """List the proposed repairs, and the other findings with most effect."""
    findings = ranked(flags, data.raw.channels, data.repaired, data.flags)
    blocks: list[Block] = []
    if rows := [finding_row(finding) for finding in findings if finding.repair]:
        caption = f"None is applied until `windkeep repair accept {data.station.id} NUMBER`."
        blocks.append(Table("Proposed repairs", FINDING_HEADINGS, rows, caption))
    if others := [finding_row(finding) for finding in findings if not finding.repair]:
        caption = (
            "Bad values are left out of every result; suspect ones are kept. The per cents are "
            "what the values, left in, do to an anemometer's mean speed and to the energy."
        )
        if len(others) > _FINDINGS_SHOWN:
            caption += f" These are the gravest of {len(others):,}: `windkeep flags` lists all."
        blocks.append(Table("Findings", FINDING_HEADINGS, others[:_FINDINGS_SHOWN], caption))
    return blocks


def _status_table(statuses: Sequence[CheckStatus], result: Result) -> Table:
    rows = [(s.check, s.state, s.flags if s.ran else None, s.note) for s in statuses]
    title = f"Checks: {sum(s.ran for s in statuses)} of {len(statuses)} ran"
    caption = f"Profile `{result.summary['profile']}`. A check that did not run has not passed."
    return Table(title, ("check", "result", "flags", "note"), rows, caption, folded=True)


def _error_table(summary: QualitySummary) -> Table:
    rows = [(r.test, r.flagged, r.percent, r.bad) for r in summary.errors if r.tested]
    caption = (
        "Records in which any mean speed or direction is flagged, after Argent (2015), Table 1."
    )
    headings = ("test", "records", "% of record", "of which bad")
    return Table("Errors by kind", headings, rows, caption, folded=True)


def _channel_table(data: StationData, channels: dict[str, Recovery]) -> Table:
    suspect = by_channel(f for f in data.flags if f.severity == "suspect")
    rows = [
        (name, 100 * r.gross, 100 * r.net, 100 * covered(data.raw.seconds, suspect[name]).mean())
        for name, r in channels.items()
    ]
    headings = ("channel", "gross %", "net %", "suspect, % of records")
    return Table("Recovery by channel", headings, rows, folded=True)


def _recovery_table(span: str, channel: str, periods: Sequence[Recovery]) -> Table:
    rows = [(p.label, round(p.possible_hours), 100 * p.gross, 100 * p.net) for p in periods]
    headings = (span, "hours", "gross %", "net %")
    return Table(f"Recovery of {channel} by {span}", headings, rows, folded=True)
