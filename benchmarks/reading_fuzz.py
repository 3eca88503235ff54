"""Seeded damage to files of every format: each must give records or a clear error, and soon.

    python -m benchmarks.reading_fuzz [CASES] [SEED] [FILE...]

The samples are the tests' own files, and the beginnings of any others that are named.
"""

import json
import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from benchmarks.reading import peak_megabytes
from readers.files import read_file
from readers.flag_lists import read_flag_list
from readers.layout_file import draft_layout, read_layout
from readers.metadata.station_lists import read_metadata
from readers.options import ReadOptions
from readers.summary import summarise
from tests.readers import test_taught_layouts as taught
from tests.readers.formats.test_more_sources import SOURCES
from tests.readers.test_metadata import task43
from wind.errors import InputError

CPU_SECONDS, ADDRESS_BYTES = 10, 4 * 2**30
SAMPLE_BYTES = 12_000
ODD = [
    b"", b"0", b"-1", b"1e308", b"1e-320", b"nan", b"inf", b"9" * 40, b"0000", b"9999", b'"', b"\0",
    b"\n", b"\t", b";", b",", b" ", b"#", b"%", b"(", b"\xff", "²".encode(), "٣".encode(), b"null",
    b"[]", b"{}", b"x" * 3000, b"2020-02-30", b"0001-01-01", b"24:00", b"+99:00",
]  # fmt: skip


def damaged(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        pieces = re.split(chance.choice((rb"(\w+)", rb"([\d.]+)", rb"(\n)", rb"([,;\t ])")), data)
        # Headers decide the most.
        at, other = (int(len(pieces) * chance.random() ** 2) for _ in range(2))
        match chance.randrange(6):
            case 0 | 1 | 2:
                pieces[at] = chance.choice(ODD)
            case 3:
                pieces[at], pieces[other] = pieces[other], pieces[at]
            case 4:
                pieces[at] *= chance.choice((2, 30))
            case _:
                pieces = pieces[: at + 1] if chance.random() < 0.5 else pieces[at:]
        data = b"".join(pieces)
    return data


def records(data, options=ReadOptions()):  # noqa: B008
    json.dumps(summarise(read_file("a", data, options)).warnings)


def targets(paths):
    files = [text.encode() if isinstance(text, str) else text for text, _ in SOURCES.values()]
    for data in (Path(path).read_bytes() for path in paths):
        is_text = b"\0" not in data[:SAMPLE_BYTES] and data[:1] not in b"[{"
        files.append(data[:SAMPLE_BYTES] if is_text else data)
    flags = b"Sensor,Start,Stop,Reason\nA,2020-01-01 00:00,2020-01-02 00:00,ice\n"
    return [
        *[(records, files)] * 6,
        (lambda data: read_layout("a", draft_layout("a", data).encode()), files),
        (lambda data: records(data, taught.OPTIONS), [taught.TEXT.encode()]),
        (lambda data: records(taught.TEXT.encode(), read_layout("a", data)), [taught.LAYOUT]),
        (lambda data: read_metadata("a", data), [task43(), b"id,lat,lon\nA,50.5,4.5\n"]),
        (lambda data: read_flag_list("a", data, ReadOptions()), [flags]),
    ]


def too_slow(*_):
    raise TimeoutError


def main(cases="3000", seed="0", *paths):
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_BYTES, ADDRESS_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    warnings.simplefilter("error")
    outcomes, slowest, parsers = Counter(), 0.0, targets(paths)
    for case in range(int(cases)):
        chance = random.Random(f"{seed} {case}")
        parse, samples = chance.choice(parsers)
        data, started = damaged(chance.choice(samples), chance), time.process_time()
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
        try:
            parse(data)
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            outcomes["failed"] += 1
            ours = [
                f for f in traceback.extract_tb(error.__traceback__) if "site-" not in f.filename
            ]
            print(
                f"Case {case}: {error!r:.120} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
            )
        signal.setitimer(signal.ITIMER_PROF, 0)
        slowest = max(slowest, time.process_time() - started)
    print(f"{dict(outcomes)}; slowest {slowest:.1f} CPU s; peak {peak_megabytes():.0f} MB")
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
