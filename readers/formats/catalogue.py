"""The formats, and how each is known. Whatever is none of them is read as a plain table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from readers.errors import NoTableError, blaming
from readers.formats.loggers import (
    ammonit,
    campbell,
    davis,
    kintech,
    nrg,
    second_wind,
    windcube,
    zx,
)
from readers.formats.providers import (
    bom,
    dwd,
    eccc,
    iowa_mesonet,
    knmi,
    met_eireann,
    nasa_power,
    ndbc,
    niwa,
    noaa,
    saws,
    wasa,
)
from readers.tables.legend import with_legend
from readers.tables.preamble import facts_in
from readers.tables.table import FileFacts, Table
from readers.tables.table_body import find_tables
from readers.unpack.text import Text
from wind.errors import InputError

_LINES_OF_NOTES = 100


@dataclass(frozen=True)
class Format:
    """A format is known by a `signature` in its first lines.

    `find` cuts its text into tables, and `amend` adds what the format knows to each.
    """

    name: str
    signature: str
    amend: Callable[[Table], Table] = with_legend
    find: Callable[[Text, FileFacts], list[Table]] = find_tables


def _with(*names: str) -> str:
    """Return the sign of a line that has all these names, in any order."""
    return "^" + "".join(rf"(?=.*\b{name}\b)" for name in names).replace("_", "[_ ]")


FORMATS = (
    Format("Campbell TOA5", r"^\W*TOA5\b", campbell.toa5),
    Format("NRG SymphoniePRO", r"NRG Systems Symphonie|\bCh\d+_(Anem|Vane)_", nrg.symphonie_pro),
    Format("NRG Symphonie", r"^\W*SDR\W+\d|-Logger Information-", nrg.data_retriever),
    Format("NRG Data Retriever", r"^\W*Read by\W+DR|^\W*\[Channel01\]", nrg.old_data_retriever),
    Format("Second Wind Nomad 2", r"Multi-Track Export|Nomad2 Name", second_wind.nomad),
    Format("Ammonit Meteo-40", r";(wind.speed|temperature|humidity);Avg\b", ammonit.meteo),
    Format("Ammonit, older", _with("date", "time", "s1a"), ammonit.older),
    Format("Kintech Atlas", r"Atlas Output Data File", kintech.atlas),
    Format("WindCube", r"^\W*HeaderSize=|^\W*ID System=", windcube.windcube),
    Format("ZX lidar", r"CSV Converter:|Time and Date.*Horizontal Wind Speed", zx.zx),
    Format("Windographer", r"by Windographer|^\W*Calm threshold ="),
    Format("NOAA ISD", noaa.ISD_LINE, noaa.isd, noaa.find_isd),
    Format("NOAA ISD-Lite", r"^\d{4} \d\d \d\d \d\d( +-?\d+){8} *$", noaa.isd_lite),
    Format("NOAA global hourly", _with("WND", "DATE", "(REPORT_TYPE|TMP)"), noaa.global_hourly),
    Format("NOAA daily summary", _with("WDSP", "MXSPD"), noaa.daily_summary),
    Format("NDBC", r"^\W*(YY)+\W+MM\W+DD\W+hh\W+(mm\W+)?(WDIR|WD|DIR)\W+W?SPD\W+G", ndbc.buoy),
    Format("Iowa Mesonet ASOS", _with("station", "valid", "(sknt|sped|drct)"), iowa_mesonet.asos),
    Format("Environment Canada", r"Wind Spd Flag|Wind Dir \(10'?s deg\)", eccc.archive),
    Format("Environment Canada", _with("CLIMATE_IDENTIFIER", "WIND_SPEED"), eccc.query),
    Format("INMET", r"^\W*REGI.{1,2}O:"),
    Format("NASA POWER", r"NASA/POWER", nasa_power.nasa_power),
    Format("Open-Meteo", _with("utc_offset_seconds")),
    Format("KNMI", _with("STN", "YYYYMMDD", "(FH|FF|FG|DD)"), knmi.knmi),
    Format("DWD", _with("STATIONS_ID", "MESS_DATUM"), dwd.dwd),
    Format("DWD history", _with("Stations_ID", "Von_Datum"), find=dwd.history),
    Format("Met Éireann", _with("date", "ind", "rain") + r"|^\W*wdsp:.*\(k", met_eireann.hourly),
    Format("BoM observations", _with("aifstime_(utc|local)"), bom.latest),
    Format("BoM extract", r"^\w\w,Station Number", bom.extract, bom.find_extract),
    Format("NIWA CliFlo", niwa.SIGNATURE, niwa.cliflo, niwa.find_cliflo),
    Format("SAWS blocks", saws.BLOCK_SIGNATURE, saws.saws, saws.find_blocks),
    Format("SAWS table", _with("(StasName|ClimNo)", "DateT"), saws.saws),
    Format("WASA mast", _with("date_time", "Station_ID", r"WS_\d+_mean"), wasa.wasa),
    Format("Davis WeatherLink", r"\bHi\W+Hi\b.*\n\W*Date\W+Time\b.*Speed", davis.weatherlink),
)
_PLAIN = Format("table", "")


def tables_of(texts: list[Text], skipped: list[InputError]) -> list[Table]:
    """Return the tables of a file's text, or of its sheets. Sheets with none are skipped."""
    tables: list[Table] = []
    facts, known = FileFacts(), _PLAIN
    for text in texts:
        own = next(
            (f for f in FORMATS if re.search(f.signature, text.head, re.MULTILINE | re.IGNORECASE)),
            None,
        )
        try:
            with blaming(text.label):
                found = (own or _PLAIN).find(text, facts)
        except NoTableError as error:
            # A cover sheet may say whose the records are.
            facts = facts_in([line for _, line in islice(text.filled(0), _LINES_OF_NOTES)], facts)
            skipped += [error] if text.head else []
            continue
        if tables and not any(column.name for column in found[0].columns) and not own:
            found[0] = replace(found[0], continues=True)
        else:
            known = own or _PLAIN
        with blaming(text.label):
            tables += [
                known.amend(table).with_facts(format=known.name)
                for table in found
                if len(table.lines)
            ]
    if not tables and not skipped:
        raise NoTableError("It is empty", "Check that it was saved whole")
    return tables
