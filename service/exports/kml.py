"""The network as KML 2.2, for Google Earth and GIS programs."""

import html
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from service.documents import plain
from service.pipeline.operations.network_status import TONES, Network, StationState, Tone
from service.report.plots import TONE_COLOURS
from service.wording import cell

MEDIA_TYPE = "application/vnd.google-earth.kml+xml"


def network_kml(network: Network) -> bytes:
    """Return a placemark for each station that has a position, in a folder for each state."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", "windkeep stations")
    for tone in TONES:
        _add_style(document, tone)
    for tone, words in TONES.items():
        if placed := [state for state in network.of_tone(tone) if state.position]:
            folder = SubElement(document, "Folder")
            _add(folder, "name", words)
            folder.extend([_placemark(state) for state in placed])
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _add(parent: Element, tag: str, text: str) -> None:
    # XML has no way to write most control characters.
    SubElement(parent, tag).text = "".join(c if c.isprintable() else " " for c in text)


def _add_style(document: Element, tone: Tone) -> None:
    style = SubElement(document, "Style", id=tone)
    red_green_blue = bytes.fromhex(TONE_COLOURS[tone].removeprefix("#"))
    _add(SubElement(style, "IconStyle"), "color", f"ff{red_green_blue[::-1].hex()}")
    # The default balloon would show the placemark's name as HTML.
    _add(SubElement(style, "BalloonStyle"), "text", "$[description]")


def _placemark(state: StationState) -> Element:
    placemark = Element("Placemark")
    _add(placemark, "name", state.title)
    _add(placemark, "description", _description(state))
    _add(placemark, "styleUrl", f"#{state.tone}")
    extended = SubElement(placemark, "ExtendedData")
    for name, value in _figures(state).items():
        _add(SubElement(extended, "Data", name=name), "value", str(plain(value)))
    lat, lon = state.position or (0, 0)
    _add(SubElement(placemark, "Point"), "coordinates", f"{lon:.6f},{lat:.6f}")
    return placemark


def _figures(state: StationState) -> dict[str, Any]:
    station, recovery, mean = state.station, state.recovery, state.long_term_mean
    figures = {
        "station": station.id,
        "elevation_m": station.elevation_m,
        "first": station.first,
        "last": station.last,
        "net_recovery_percent": recovery and round(100 * recovery, 2),
        "bad_flags": state.flags.bad,
        "suspect_flags": state.flags.suspect,
        "long_term_mean_ms": mean and round(mean, 3),
    }
    return {name: value for name, value in figures.items() if value is not None}


def _description(state: StationState) -> str:
    """Viewers read this as HTML with `$[…]` fields, so its text is escaped for both."""
    facts = (f"{name}: {cell(value)}" for name, value in _figures(state).items())
    lines = (state.title, *(concern.text for concern in state.concerns), *facts)
    title, *rest = (html.escape(line).replace("$", "&#36;") for line in lines)
    return "<br>".join([f"<b>{title}</b>", *rest])
