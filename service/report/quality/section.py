"""The station report's section on recovery, the checks and what they found."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from qc.suite import CheckStatus
from qc.summary.recovery import Recovery, monthly_recovery, total, yearly_recovery
from qc.summary.station_selection import GOOD_RECOVERY
from service.pipeline.quality.checks import statuses_of
from service.pipeline.quality.summary import QualitySummary, quality_summary
from service.pipeline.series.station_data import StationData
from service.pipeline.stations.results import stored_result
from service.report.blocks import Block, Figure, Notice, Section, Table
from service.report.plots import BLUE, SEVERITY_COLOURS, axis
from service.store.database.connection import Store
from service.store.stations.results import Result
from wind.flags import AUTOMATIC, Flag, by_channel, covered
from wind.wording import counted, listed

_LONGEST_FINDINGS = 10
# The loss that makes a sensor worth naming.
_LOST_SHARE = 0.05
_CAUSES = {
    "calm": "dead",
    "flat": "stuck",
    "icing": "iced",
    "level": "in a wrong unit",
    "duplicate": "copied",
    "manual": "flagged by hand",
}


def section(store: Store, data: StationData) -> Section | None:
    """Say how much of the record is sound, what is not, and what was not checked."""
    result = stored_result(store, data.station.id, "qc")
    statuses = statuses_of(result) if result else ()
    summary = quality_summary(store, data.station.id)
    whole, channels = total(summary.months), _by_channel(data)
    blocks: list[Block] = [_recovery_figure(summary), *_findings(data)]
    if result:
        blocks += [_status_table(statuses, result), _error_table(summary)]
    blocks += [
        _channel_table(data, channels),
        _recovery_table("year", summary.channel, yearly_recovery(summary.months)),
        _recovery_table("month", summary.channel, summary.months),
    ]
    verdict = [_overall(summary.channel, whole, result), *_losses(data, channels), *_open(data)]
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


def _open(data: StationData) -> list[Notice]:
    """Say what the largest of the proposed repairs is about, and whether it touches the results."""
    proposals = list({flag.repair: flag for flag in reversed(data.flags) if flag.repair}.values())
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


def _findings(data: StationData) -> list[Block]:
    """List the proposed repairs, and the longest other findings with their channels together."""
    means = {c.name for c in data.raw.channels if c.statistic == "mean"}
    groups: dict[tuple[str, pd.Timestamp, pd.Timestamp, str], list[Flag]] = defaultdict(list)
    for flag in data.flags:
        if flag.check != "shadow" and (flag.channel in means or flag.repair):
            groups[flag.check, flag.start, flag.end, flag.note].append(flag)
    proposals = [group for group in groups.values() if group[0].repair]
    others = [group for group in groups.values() if not group[0].repair]
    others.sort(key=lambda g: (g[0].severity == "bad", g[0].end - g[0].start), reverse=True)
    period = ("check", "severity", "channels", "start (UTC)", "end (UTC)", "what was seen")
    blocks: list[Block] = []
    if proposals:
        rows = [(str(g[0].id), *_finding(g), g[0].repair and g[0].repair.action) for g in proposals]
        caption = f"None is applied until `windkeep repair accept {data.station.id} FLAG`."
        blocks.append(Table("Proposed repairs", ("flag", *period, "repair"), rows, caption))
    if others:
        shown = sorted(others[:_LONGEST_FINDINGS], key=lambda group: group[0].start)
        caption = "Bad values are left out of every result; suspect ones are kept."
        if len(others) > len(shown):
            caption += (
                f" These are the most serious of {len(others):,}: `windkeep flags` lists all."
            )
        blocks.append(Table("Findings", period, list(map(_finding, shown)), caption))
    return blocks


def _finding(group: Sequence[Flag]) -> tuple[object, ...]:
    flag, channels = group[0], listed([f.channel for f in group], 2)
    note = flag.note if flag.by == AUTOMATIC else f"{flag.note} ({flag.by})".strip()
    return flag.check, flag.severity, channels, flag.start, flag.end, note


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
