"""A report as HTML."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from service.documents import to_json
from service.report.blocks import Figure, Report, Table
from service.version import windkeep_version
from service.wording import cell, is_number

TEMPLATES = Path(__file__).parent / "templates"
STATIC = Path(__file__).parent / "static"

_PLOT_DECIMALS = 4


def plotly_script() -> Path:
    """Return where Plotly's script lies in its own package, without importing that."""
    package = find_spec("plotly")
    return Path((package and package.origin) or "").parent / "package_data" / "plotly.min.js"


def standalone_html(report: Report) -> str:
    """Return a page that holds its styles and scripts, and needs no network."""
    assets = {
        "styles": (STATIC / "report.css").read_text("utf-8"),
        "plotly": plotly_script().read_text("utf-8"),
        "figures": (STATIC / "figures.js").read_text("utf-8"),
    }
    inline = {name: Markup(text) for name, text in assets.items()}
    return _environment().get_template("standalone.html").render(report=report, **inline)


def report_body(report: Report) -> Markup:
    """Return a report's content, for a page that links `report.css`, Plotly and `figures.js`."""
    return Markup(_environment().get_template("report.html").render(report=report))


def _figure_json(figure: Figure) -> Markup:
    layout = {"height": figure.height, **figure.layout}
    text = to_json({"data": shortened(list(figure.traces)), "layout": shortened(layout)})
    return Markup(text.replace("<", "\\u003c"))


def shortened(value: Any) -> Any:
    """Round the arrays of a figure to what a plot can show."""
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    if isinstance(value, list):
        return [shortened(item) for item in value]
    if isinstance(value, np.ndarray | pd.Series) and value.dtype.kind == "f":
        return np.round(np.asarray(value, dtype=np.float64), _PLOT_DECIMALS)
    return value


def prose(text: str) -> Markup:
    """Escape text, and set the words between backticks as code."""
    parts = text.split("`")
    if len(parts) % 2 == 0:
        return escape(text)
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(p) if i % 2 else escape(p) for i, p in enumerate(parts))


def _numeric_columns(table: Table) -> list[bool]:
    return [all(is_number(cell(row[i])) for row in table.rows) for i in range(len(table.headings))]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        cell=cell,
        prose=prose,
        figure_json=_figure_json,
        numeric_columns=_numeric_columns,
        kind=lambda block: type(block).__name__,
    )
    environment.globals["version"] = windkeep_version
    return environment
