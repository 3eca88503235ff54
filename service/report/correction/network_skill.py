"""A page on the corrections of a network."""

from collections.abc import Sequence
from typing import Any

from correction.network import StationPair
from service.pipeline.correction.network_skill import NetworkSkill
from service.pipeline.correction.stored import Corrected
from service.report.blocks import Block, Figure, Notice, Paragraph, Report, Section
from service.report.correction import tables as words
from service.report.plots import BLUE, GREY, axis, label, line
from wind.wording import counted, listed

_COMPARED = {
    "rmse": "RMSE (m/s)",
    "distribution_error": "Distribution error",
    "vector_correlation": "Vector correlation",
    "cycle_speed_error_abs": "Cycle speed error, absolute (m/s)",
}


def skill_report(network: NetworkSkill) -> Report:
    """Return the network's scores, and its correlations before and after correction."""
    kept = words.correlations_kept(network)
    stale = f"Out of date, and left out: {listed(network.stale)}. Run `windkeep correct`."
    scores: list[Block] = [
        words.network_table(network.stations),
        *(_before_and_after(network.stations, key, name) for key, name in _COMPARED.items()),
        words.station_table(network.stations),
    ]
    correlations: list[Block] = [
        Paragraph(
            "Each point is two stations, on the hours that both measured. A correction cannot add "
            "the wind that is local to a station, so corrected stations tend to be more alike than "
            "the real ones, and their combined output less smooth."
        ),
        *(_pairs(network.pairs, series) for series in ("reference", "corrected") if network.pairs),
    ]
    warnings = [Notice(stale, "warning")] if network.stale else []
    sections = [
        Section(
            "scores", "Scores", scores, [Notice(words.network_gain(network.stations)), *warnings]
        ),
        Section("correlations", "Correlations between stations", correlations, [Notice(kept)]),
    ]
    return Report("Skill of the corrections", counted(len(network.stations), "station"), sections)


def _before_and_after(stations: Sequence[Corrected], key: str, name: str) -> Figure:
    skills = [station.diagnostics.cross_validation for station in stations]
    before = [getattr(skill.reference, key) for skill in skills]
    after = [getattr(skill.corrected, key) for skill in skills]
    names = [label(station.station) for station in stations]
    return _scatter(name, ("Uncorrected", before), ("Corrected", after), names, {"color": BLUE})


def _pairs(pairs: Sequence[StationPair], series: str) -> Figure:
    distances = [pair.distance_km for pair in pairs]
    by_distance = {
        "color": distances,
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "km"}},
    }
    return _scatter(
        f"{series.capitalize()} against measured",
        ("Measured correlation", [pair.observed for pair in pairs]),
        (f"{series.capitalize()} correlation", [getattr(pair, series) for pair in pairs]),
        [label(f"{pair.first} and {pair.second}") for pair in pairs],
        {"color": BLUE} if None in distances else by_distance,
    )


def _scatter(
    title: str,
    x: tuple[str, list[float | None]],
    y: tuple[str, list[float | None]],
    names: list[str],
    marker: dict[str, Any],
) -> Figure:
    """Plot one labelled list against another, over the line on which they would be equal."""
    values = [value for value in (*x[1], *y[1]) if value is not None]
    ends = [min(values, default=0), max(values, default=1)]
    equal = line("Equal", ends, ends, GREY, line={"width": 1, "dash": "dot"}, hoverinfo="skip")
    points = {"type": "scatter", "mode": "markers", "x": x[1], "y": y[1], "text": names, "name": ""}
    layout = {"xaxis": axis(x[0]), "yaxis": axis(y[0]), "showlegend": False, "hovermode": "closest"}
    return Figure(title, [equal, {**points, "marker": marker}], layout, half=True)
