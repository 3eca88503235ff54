"""A correction's stored summary as sentences and tables, alike in the terminal and on pages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from service.report.blocks import Table
from service.wording import MISSING
from wind.wording import counted

Summary = Mapping[str, Any]

# Each score's name, its short heading where it has a column, and how it is written.
_SCORES = {
    "mean_error": ("Mean error (m/s)", "ME", "+.2f"),
    "rmse": ("RMSE (m/s)", "RMSE", ".3f"),
    "correlation": ("Correlation of speeds", None, ".3f"),
    "power_density_error": ("Power density error", "power", "+.1%"),
    "speed_distribution_error": ("Distribution error, speed (0 to 1)", None, ".3f"),
    "distribution_error": ("Distribution error, speed and direction (0 to 1)", "DE", ".3f"),
    "cycle_speed_error": ("Cycle speed error (m/s)", "CSE", "+.2f"),
    "cycle_speed_error_abs": ("Cycle speed error, absolute (m/s)", "|CSE|", ".2f"),
    "direction_error": ("Mean direction error (°)", None, "+.1f"),
    "direction_error_abs": ("Direction error, absolute (°)", None, ".1f"),
    "cycle_direction_error": ("Cycle direction error (°)", "CDE", "+.1f"),
    "cycle_direction_error_abs": ("Cycle direction error, absolute (°)", "|CDE|", ".1f"),
    "vector_correlation": ("Vector correlation (0 to 1)", "VC", ".3f"),
}
_KEY = (
    "ME: mean error, RMSE and CSE: cycle speed error, in m/s; power: power density error; "
    "DE: distribution error; CDE: cycle direction error, in degrees; VC: vector correlation."
)
_AUTO_RULE = "RMSE × (1 + distribution error + |power density error|)"


def summary_lines(summary: Summary) -> list[str]:
    """Say in three sentences what was fitted, how well, and what came of it."""
    return [how_made(summary), how_skilful(summary), long_term_mean(summary)]


def how_made(summary: Summary) -> str:
    """Name the method, reference, sensors and lag."""
    sensors = " and ".join(filter(None, (summary["channel"], summary["direction_channel"])))
    trained, lag = summary["cross_validation"], summary["lag"]["hours"]
    timing = f"the station is {abs(lag):g} h {'behind' if lag > 0 else 'ahead of'} the reference"
    return (
        f"Reference {summary['reference']} corrected to {sensors} by the {summary['method']} "
        f"method, fitted to {trained['corrected']['hours']:,} hours from {trained['start'][:10]} "
        f"to {trained['end'][:10]}; {timing if lag else 'no lag'}."
    )


def how_skilful(summary: Summary) -> str:
    """Give the hourly and power errors on unseen hours, held-out ones if there are any."""
    skill = summary["held_out"] or summary["cross_validation"]
    before, after = skill["reference"], skill["corrected"]
    how = "Held out" if summary["held_out"] else f"Cross-validated by {summary['blocks']}s"
    return (
        f"{how}, the hourly RMSE is {after['rmse']:.2f} m/s (uncorrected {before['rmse']:.2f}) and "
        f"the power density is off by {written(after['power_density_error'], '+.1%')} "
        f"(uncorrected {written(before['power_density_error'], '+.1%')})."
    )


def long_term_mean(summary: Summary) -> str:
    """Give the long-term mean with its interval and period."""
    period, height = summary["long_term"], summary["height_m"]
    return (
        f"The long-term mean{'' if height is None else f' at {height:g} m'} is "
        f"{period['mean']:.2f} m/s ({written(period['confidence'], '.0%')} interval "
        f"{period['low']:.2f} to {period['high']:.2f}), "
        f"from {period['start'][:10]} to {period['end'][:10]}."
    )


def year_to_year(summary: Summary) -> str:
    """Give the deviation and trend of the yearly means; nothing for under two years."""
    period = summary["long_term"]
    if period["yearly_sd"] is None:
        return ""
    words = (
        f"The means of {counted(len(period['years']), 'whole year')} deviate by "
        f"{period['yearly_sd']:.2f} m/s ({written(period['yearly_sd'] / period['mean'], '.1%')})"
    )
    if period["trend_per_decade"] is None:
        return f"{words}."
    trend = f"{written(period['trend_per_decade'], '+.2f')} ± {period['trend_margin']:.2f} m/s"
    return f"{words}, with a trend of {trend} a decade."


def score_table(summary: Summary) -> Table:
    """Set every score of the corrected series beside the uncorrected reference's."""
    trained, held = summary["cross_validation"], summary["held_out"]
    columns = {"Before": trained["reference"], "After, cross-validated": trained["corrected"]}
    if held:
        columns |= {"Before, held out": held["reference"], "After, held out": held["corrected"]}
    rows = [
        [name, *(written(scores[key], form) for scores in columns.values())]
        for key, (name, _, form) in _SCORES.items()
        if any(scores[key] is not None for scores in columns.values())
    ]
    caption = (
        f"Errors are estimate less measurement. In cross-validation each whole {summary['blocks']} "
        "is estimated by a fit that saw nothing of it."
    )
    hours = ["Hours", *(scores["hours"] for scores in columns.values())]
    return Table("Scores before and after", ["Score", *columns], [*rows, hours], caption)


def _method_table(title: str, scores: Sequence[Mapping[str, Any]]) -> Table:
    """Give a row to each `method`, in the columns of the thesis's Table 4, and any `cost`."""
    columns = {key: (short, form) for key, (_, short, form) in _SCORES.items() if short}
    if "cost" in scores[0]:
        columns["cost"] = ("cost", ".3f")
    rows = [
        [each["method"], *(written(each[key], form) for key, (_, form) in columns.items())]
        for each in scores
    ]
    rule = f" `auto` takes the lowest cost: {_AUTO_RULE}." if "cost" in columns else ""
    return Table(title, ["method", *(short for short, _ in columns.values())], rows, _KEY + rule)


def candidate_table(summary: Summary) -> Table:
    """Rank the methods that were cross-validated at one station."""
    ranked = sorted(summary["candidates"], key=lambda each: each["cost"])
    return _method_table("Methods, cross-validated", [{**c["scores"], **c} for c in ranked])


def network_table(mean_scores: Sequence[Mapping[str, Any]]) -> Table:
    """Give each method's mean scores over a network."""
    table = _method_table("Means over the stations, cross-validated", mean_scores)
    return replace(table, caption=f"{_KEY} Errors with a sign cancel between stations.")


def network_gain(stations: Sequence[Summary]) -> str:
    """Give the stations' mean errors before and after, without the signs that would cancel."""

    def mean(series: str, score: str) -> float:
        return fmean(abs(each["cross_validation"][series][score]) for each in stations)

    rmse, power = (
        [mean(series, score) for series in ("corrected", "reference")]
        for score in ("rmse", "power_density_error")
    )
    return (
        f"Cross-validated, the hourly RMSE averages {rmse[0]:.2f} m/s (uncorrected {rmse[1]:.2f}), "
        f"and the power density is off by {written(power[0], '.1%')} either way "
        f"(uncorrected {written(power[1], '.1%')})."
    )


def station_table(stations: Sequence[Summary]) -> Table:
    """Give a row to each station's summary, which has its name under `station`."""
    headings = (
        "station", "method", "channel", "hours", "lag (h)", "r", "RMSE before", "RMSE after",
        "long-term mean", "±", "warnings",
    )  # fmt: skip
    caption = "Speeds are in m/s, and RMSE is cross-validated. ± is half the mean's 90 % interval."
    return Table("Stations", headings, [_station_row(each) for each in stations], caption)


def correlations_kept(pairs: int, error: Mapping[str, Mapping[str, float]] | None) -> str:
    """Say how the correlations between stations compare with the measured ones."""
    if error is None:
        return "No two stations share four weeks, so their correlations cannot be compared."
    before, after = error["reference"], error["corrected"]
    return (
        f"Over {counted(pairs, 'pair')} of stations, the correlation of corrected speeds differs "
        f"from the measured one by {after['mean']:+.2f} on average and {after['rms']:.2f} RMS "
        f"(uncorrected {before['mean']:+.2f} and {before['rms']:.2f})."
    )


def _station_row(summary: Summary) -> list[Any]:
    skill, lag, period = summary["cross_validation"], summary["lag"], summary["long_term"]
    return [
        *(summary[key] for key in ("station", "method", "channel")),
        skill["corrected"]["hours"],
        float(lag["hours"]),
        lag["correlation"],
        *(skill[series]["rmse"] for series in ("reference", "corrected")),
        period["mean"],
        period["high"] - period["mean"],
        len(summary["warnings"]),
    ]


def written(value: float | None, form: str) -> str:
    """Write a figure in a format. One that rounds to nothing has no minus sign."""
    return MISSING if value is None else format(value, form.replace("+", "+z")).replace("%", " %")
