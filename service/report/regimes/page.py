"""The report on synoptic states and wind regions."""

from collections import Counter

import numpy as np

from regimes.summary import Extent
from service.documents import plain
from service.pipeline.regimes.stored import Regimes
from service.report.blocks import Block, Notice, Paragraph, Report, Section, Table
from service.report.quantities import rounded
from service.report.regimes.region_figures import dendrogram, region_map, roses, station_title
from service.report.regimes.state_figures import (
    state_maps,
    timing_figures,
    transition_figure,
)
from wind.wording import counted, listed

_SERIES = {"corrected": "the corrected series", "clean": "the clean observations"}
_CUTS = {"count": "as asked", "height": "at the height asked for", "silhouette": "by silhouette"}


def regimes_report(found: Regimes) -> Report:
    """Return the report on a stored map."""
    field, record = found.summary.field, found.record
    subtitle = f"{field.label}, {_span(record)}"
    sections = [_states(found), _timing(found), _regions(found), _coupling(found)]
    sections.append(_robustness(found))
    return Report(
        "Synoptic states and wind regions",
        subtitle[:1].upper() + subtitle[1:],
        [section for section in sections if section],
    )


def summary_lines(found: Regimes) -> list[str]:
    """Say in two or three sentences what was found."""
    summary = found.summary
    least = min(trial.adjusted_rand_index for trial in found.summary.agreement)
    field = found.summary.field
    seasonal = ", less its seasonal cycle" if found.options.settings.remove_seasonal_cycle else ""
    lines = [
        f"{found.options.settings.states} states explain {100 * summary.explained_variance:.1f} % "
        f"of the variance of {field.label}{seasonal} ({_span(field)}). Other seeds and longer "
        f"training agree with them to an adjusted Rand index of {least:.2f} at worst."
    ]
    if clustering := found.summary.clustering:
        ratio = clustering.distance_ratio
        lines.append(
            f"{counted(len(summary.stations), 'station')} fall into "
            f"{counted(len(summary.regions), 'region')}, cut {_CUTS[clustering.cut_by]}."
            + (f" Those of one region lie {ratio:.2f} as far apart as any two." if ratio else "")
        )
    if later := found.summary.assigned:
        lines.append(
            f"Assigned since, without training: {_span(later)}, with a quantisation error of "
            f"{later.quantisation_error:.3g} {field.unit} "
            f"({found.summary.quantisation_error:.3g} when fitted)."
        )
    return lines


def region_table(found: Regimes) -> Table:
    """Return each region's size, coupling and most typical station."""
    titles = {station.station: station_title(station) for station in found.summary.stations}
    rows = []
    for region in found.summary.regions:
        known = region.correlations[~np.isnan(region.correlations)]
        counts = region.region, len(region.stations), sum(known) / len(known)
        rows.append((*counts, titles[region.typical_station]))
    caption = "The most typical station is the one whose profile lies nearest its region's mean."
    headings = "region", "stations", "mean coupling", "most typical station"
    return Table("Where one mast stands for many", headings, rows, caption)


def _span(extent: Extent) -> str:
    return f"{extent.times:,} times from {extent.first:%Y-%m-%d} to {extent.last:%Y-%m-%d}"


def _states(found: Regimes) -> Section:
    field = found.summary.field
    blocks = [state_maps(found, found.summary.mean_fields, f"Mean {field.label}", field.unit)]
    if found.summary.mean_mslp is not None:
        blocks.append(state_maps(found, found.summary.mean_mslp, "Mean sea-level pressure", "hPa"))
    verdict = [Notice(line) for line in summary_lines(found)]
    if found.changed_stations:
        changed = listed(found.changed_stations)
        text = f"Stations have changed since ({changed}): run `windkeep regimes` again."
        verdict.append(Notice(text, "warning"))
    verdict += [Notice(f"{warning}.", "warning") for warning in found.warnings]
    headline = [
        ("Variance explained", f"{100 * found.summary.explained_variance:.1f} %"),
        ("Quantisation error", f"{found.summary.quantisation_error:.3g} {field.unit}"),
        ("Topographic error", f"{100 * found.summary.topographic_error:.1f} %"),
    ]
    return Section("states", "States", blocks, verdict, headline)


def _timing(found: Regimes) -> Section:
    states = found.succession
    spells = np.transpose([states.mean_spell_hours, states.longest_spell_hours])
    rows = [
        (
            n + 1,
            f"{100 * share:.1f} %",
            states.persistence[n],
            *(rounded(h, 0) for h in plain(spells[n])),
        )
        for n, share in enumerate(states.frequency)
    ]
    table = Table(
        "Persistence",
        ("state", "share of time", "persistence", "mean spell (h)", "longest spell (h)"),
        rows,
        f"Persistence is the chance that the state still holds {found.record.step_hours:g}"
        " h later. A gap in the fields ends a spell.",
    )
    blocks: list[Block] = [*timing_figures(states), transition_figure(states), table]
    return Section("timing", "When they occur", blocks)


def _regions(found: Regimes) -> Section | None:
    clustering = found.summary.clustering
    if clustering is None:
        return None
    blocks: list[Block] = [
        region_map(found),
        region_table(found),
        dendrogram(found.summary.stations, clustering),
    ]
    if clustering.silhouettes:
        rows = [(trial["regions"], trial["silhouette"]) for trial in clustering.silhouettes]
        title = f"Silhouettes, which suggest {clustering.suggested_regions} regions"
        caption = "Near 1, the regions stand apart. Near 0, the stations form a continuum."
        blocks.append(Table(title, ("regions", "mean silhouette"), rows, caption, folded=True))
    headline = [("Regions", str(len(found.summary.regions)))]
    return Section("regions", "Regions", blocks, headline=headline)


def _coupling(found: Regimes) -> Section | None:
    stations, regions = found.summary.stations, found.summary.regions
    numbers = range(1, found.options.settings.states + 1)
    blocks: list[Block] = []
    if stations:
        counts = Counter(station.series for station in stations)
        sources = [f"{_SERIES[name]} at {counted(n, 'station')}" for name, n in counts.items()]
        aloft = "geostrophic speed" if found.summary.wind_aloft == "geostrophic" else "speed aloft"
        blocks.append(
            Paragraph(
                f"Coupling is the correlation between a station's speed and the {aloft} at its "
                f"nearest cell, within each state. The speed is {' and '.join(sources)}. "
                "A dash stands where a state has too few values."
            )
        )
    if regions:
        rows = [(n, *(region.correlations[n - 1] for region in regions)) for n in numbers]
        headings = ("state", *(f"region {region.region}" for region in regions))
        blocks.append(Table("Mean coupling by state and region", headings, rows))
    if stations:
        rows = [(station_title(s), s.region, s.series, *s.correlations) for s in stations]
        headings = ("station", "region", "series", *map(str, numbers))
        blocks.append(Table("Each station's coupling, by state", headings, rows, folded=True))
        blocks.append(roses(found) or Paragraph("No station has directions, so none has roses."))
    if left_out := [(entry.station, entry.reason) for entry in found.summary.left_out]:
        blocks.append(Table("Stations left out", ("station", "reason"), left_out, folded=True))
    return Section("coupling", "Coupling", blocks) if blocks else None


def _robustness(found: Regimes) -> Section:
    settings, training, unit = (
        found.options.settings,
        found.summary.training,
        found.summary.field.unit,
    )
    files = found.stored.inputs["files"]
    method = (
        f"A {settings.rows} × {settings.cols} self-organising map, after Argent (2015), with "
        f"seed {settings.seed}. It was trained on {training.times:,} fields from all years, "
        f"weighted by area, in {training.eofs} EOFs that hold "
        f"{100 * training.eof_variance:.1f} % of their variance. "
        f"Files: {listed([file['name'] for file in files])}."
    )
    agreement = Table(
        "Agreement with other trainings",
        ("seed", "iterations", "adjusted Rand index", "same state"),
        [
            (str(a.seed), a.iterations, a.adjusted_rand_index, f"{100 * a.same_state:.1f} %")
            for a in found.summary.agreement
        ],
        "The index is 1 for the same grouping of the sampled fields, and 0 for chance.",
    )
    sizes = Table(
        "Other sizes of map",
        ("map", "variance explained", f"quantisation error ({unit})", "topographic error"),
        [
            (
                f"{s.rows} × {s.cols}", f"{100 * s.explained_variance:.1f} %",
                s.quantisation_error, f"{100 * s.topographic_error:.1f} %",
            )
            for s in found.summary.sizes
        ],
        "On the sampled fields. Quantisation error is the mean RMS difference between a field and "
        "its state. Topographic error is the share whose two nearest states do not touch.",
    )  # fmt: skip
    notes = [Paragraph(f"{note}.") for note in found.summary.notes]
    return Section("trust", "Method and trust", [Paragraph(method), *notes, agreement, sizes])
