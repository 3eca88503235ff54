"""The report on synoptic states and wind regions."""

from collections import Counter

from service.pipeline.regimes.synoptic_states import regimes_document
from service.report.blocks import Block, Notice, Paragraph, Report, Section, Table
from service.report.regimes.region_figures import dendrogram, region_map, roses, station_title
from service.report.regimes.state_figures import (
    Entry,
    state_maps,
    timing_figures,
    transition_figure,
)
from service.store.database.connection import Store
from wind.wording import counted, listed

_SERIES = {"corrected": "the corrected series", "clean": "the clean observations"}
_CUTS = {"count": "as asked", "height": "at the height asked for", "silhouette": "by silhouette"}


def regimes_report(store: Store, name: str | None = None) -> Report:
    """Return the report on the map of that name, else on the one fitted last."""
    return report_of(regimes_document(store, name))


def report_of(document: Entry) -> Report:
    """Return the report on a regimes document."""
    field, record = document["field"], document["record"]
    subtitle = f"{field['label']}, {_span(record)}"
    sections = [_states(document), _timing(document), _regions(document), _coupling(document)]
    sections.append(_trust(document))
    return Report(
        "Synoptic states and wind regions",
        subtitle[:1].upper() + subtitle[1:],
        [section for section in sections if section],
    )


def summary_lines(document: Entry) -> list[str]:
    """Say in two or three sentences what was found."""
    least = min(trial["adjusted_rand_index"] for trial in document["agreement"])
    field = document["field"]
    seasonal = ", less its seasonal cycle" if document["settings"]["remove_seasonal_cycle"] else ""
    lines = [
        f"{len(document['states'])} states explain {100 * document['explained_variance']:.1f} % of "
        f"the variance of {field['label']}{seasonal} ({_span(field)}). Other seeds and longer "
        f"training agree with them to an adjusted Rand index of {least:.2f} at worst."
    ]
    if clustering := document["clustering"]:
        ratio = clustering["distance_ratio"]
        lines.append(
            f"{counted(len(document['stations']), 'station')} fall into "
            f"{counted(len(document['regions']), 'region')}, cut {_CUTS[clustering['cut_by']]}."
            + (f" Those of one region lie {ratio:.2f} as far apart as any two." if ratio else "")
        )
    if later := document["assigned"]:
        lines.append(
            f"Assigned since, without training: {_span(later)}, with a quantisation error of "
            f"{later['quantisation_error']:.3g} {field['unit']} "
            f"({document['quantisation_error']:.3g} when fitted)."
        )
    return lines


def region_table(document: Entry) -> Table:
    """Return each region's size, coupling and most typical station."""
    titles = {station["station"]: station_title(station) for station in document["stations"]}
    rows = []
    for region in document["regions"]:
        known = [r for r in region["correlations"] if r is not None]
        counts = region["region"], len(region["stations"]), sum(known) / len(known)
        rows.append((*counts, titles[region["typical_station"]]))
    caption = "The most typical station is the one whose profile lies nearest its region's mean."
    headings = "region", "stations", "mean coupling", "most typical station"
    return Table("Where one mast stands for many", headings, rows, caption)


def _span(extent: Entry) -> str:
    return f"{extent['times']:,} times from {extent['first'][:10]} to {extent['last'][:10]}"


def _states(document: Entry) -> Section:
    field = document["field"]
    caption = "Each state's mean and its share of the time. Coastlines: GSHHG."
    blocks = [state_maps(document, "mean_field", f"Mean {field['label']}", field["unit"], caption)]
    if document["states"][0]["mean_mslp"]:
        blocks.append(state_maps(document, "mean_mslp", "Mean sea-level pressure", "hPa", caption))
    verdict = [Notice(line) for line in summary_lines(document)]
    if document["stale"]:
        changed = listed(document["changed_stations"])
        text = f"Stations have changed since ({changed}): run `windkeep regimes` again."
        verdict.append(Notice(text, "warning"))
    verdict += [Notice(f"{warning}.", "warning") for warning in document["warnings"]]
    headline = [
        ("Variance explained", f"{100 * document['explained_variance']:.1f} %"),
        ("Quantisation error", f"{document['quantisation_error']:.3g} {field['unit']}"),
        ("Topographic error", f"{100 * document['topographic_error']:.1f} %"),
    ]
    return Section("states", "States", blocks, verdict, headline)


def _timing(document: Entry) -> Section:
    states = document["states"]
    rows = [
        (
            s["state"],
            f"{100 * s['frequency']:.1f} %",
            s["persistence"],
            *(h and round(h) for h in hours),
        )
        for s in states
        for hours in [(s["mean_spell_hours"], s["longest_spell_hours"])]
    ]
    table = Table(
        "Persistence",
        ("state", "share of time", "persistence", "mean spell (h)", "longest spell (h)"),
        rows,
        f"Persistence is the chance that the state still holds {document['record']['step_hours']:g}"
        " h later. A gap in the fields ends a spell.",
    )
    blocks: list[Block] = [*timing_figures(states), transition_figure(states), table]
    return Section("timing", "When they occur", blocks)


def _regions(document: Entry) -> Section | None:
    if not document["regions"]:
        return None
    clustering = document["clustering"]
    blocks: list[Block] = [region_map(document), region_table(document), dendrogram(document)]
    if clustering["silhouettes"]:
        rows = [(trial["regions"], trial["silhouette"]) for trial in clustering["silhouettes"]]
        title = f"Silhouettes, which suggest {clustering['suggested_regions']} regions"
        caption = "Near 1, the regions stand apart. Near 0, the stations form a continuum."
        blocks.append(Table(title, ("regions", "mean silhouette"), rows, caption, folded=True))
    headline = [("Regions", str(len(document["regions"])))]
    return Section("regions", "Regions", blocks, headline=headline)


def _coupling(document: Entry) -> Section | None:
    stations, regions = document["stations"], document["regions"]
    numbers = [state["state"] for state in document["states"]]
    blocks: list[Block] = []
    if stations:
        counts = Counter(station["series"] for station in stations)
        sources = [f"{_SERIES[name]} at {counted(n, 'station')}" for name, n in counts.items()]
        aloft = "geostrophic speed" if document["wind_aloft"] == "geostrophic" else "speed aloft"
        blocks.append(
            Paragraph(
                f"Coupling is the correlation between a station's speed and the {aloft} at its "
                f"nearest cell, within each state. The speed is {' and '.join(sources)}. "
                "A dash stands where a state has too few values."
            )
        )
    if regions:
        rows = [(n, *(region["correlations"][n - 1] for region in regions)) for n in numbers]
        headings = ("state", *(f"region {region['region']}" for region in regions))
        blocks.append(Table("Mean coupling by state and region", headings, rows))
    if stations:
        rows = [(station_title(s), s["region"], s["series"], *s["correlations"]) for s in stations]
        headings = ("station", "region", "series", *map(str, numbers))
        blocks.append(Table("Each station's coupling, by state", headings, rows, folded=True))
        blocks.append(roses(document) or Paragraph("No station has directions, so none has roses."))
    if left_out := [(entry["station"], entry["reason"]) for entry in document["left_out"]]:
        blocks.append(Table("Stations left out", ("station", "reason"), left_out, folded=True))
    return Section("coupling", "Coupling", blocks) if blocks else None


def _trust(document: Entry) -> Section:
    settings, training, unit = document["settings"], document["training"], document["field"]["unit"]
    method = (
        f"A {settings['rows']} × {settings['cols']} self-organising map, after Argent (2015), with "
        f"seed {settings['seed']}. It was trained on {training['times']:,} fields from all years, "
        f"weighted by area, in {training['eofs']} EOFs that hold "
        f"{100 * training['eof_variance']:.1f} % of their variance. "
        f"Files: {listed([file['name'] for file in document['files']])}."
    )
    agreement = Table(
        "Agreement with other trainings",
        ("seed", "iterations", "adjusted Rand index", "same state"),
        [
            (
                str(a["seed"]),
                a["iterations"],
                a["adjusted_rand_index"],
                f"{100 * a['same_state']:.1f} %",
            )
            for a in document["agreement"]
        ],
        "The index is 1 for the same grouping of the sampled fields, and 0 for chance.",
    )
    sizes = Table(
        "Other sizes of map",
        ("map", "variance explained", f"quantisation error ({unit})", "topographic error"),
        [
            (
                f"{s['rows']} × {s['cols']}", f"{100 * s['explained_variance']:.1f} %",
                s["quantisation_error"], f"{100 * s['topographic_error']:.1f} %",
            )
            for s in document["sizes"]
        ],
        "On the sampled fields. Quantisation error is the mean RMS difference between a field and "
        "its state. Topographic error is the share whose two nearest states do not touch.",
    )  # fmt: skip
    notes = [Paragraph(f"{note}.") for note in document["notes"]]
    return Section("trust", "Method and trust", [Paragraph(method), *notes, agreement, sizes])
