"""`windkeep run` on the mast beside a brightwind script, and `--help` beside importing pandas."""

import gzip
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import WINDKEEP, seconds_of
from benchmarks.rivals import DATA, rival_python

FILES = DATA / "mast" / "mast-toa5.dat.gz", DATA / "mast" / "merra2-ne.csv.gz"
SCRIPT = Path(__file__).parent / "rival_scripts" / "brightwind_main_job.py"
ROUNDS = 5


def windkeep_run(home):
    """Time the whole job in a home that exists but has no station, so that nothing is skipped."""
    seconds_of(WINDKEEP, "stations", home=home)
    job = "run", FILES[0], "--reference", FILES[1], "--out", home / "out"
    return seconds_of(WINDKEEP, *job, home=home)


def compare(rounds, **contenders):
    """Take turns, after one round to warm the caches, and print each one's median."""
    times = [[run(n) for run in contenders.values()] for n in range(rounds + 1)][1:]
    for name, column in zip(contenders, zip(*times, strict=True), strict=True):
        print(f"{name.replace('_', ' '):16} {median(column):6.2f} s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        unpacked = [scratch / path.stem for path in FILES]
        for packed, path in zip(FILES, unpacked, strict=True):
            path.write_bytes(gzip.decompress(packed.read_bytes()))
        compare(
            ROUNDS,
            windkeep_run=lambda n: windkeep_run(scratch / f"home{n}"),
            brightwind=lambda _: seconds_of(rival_python("brightwind"), SCRIPT, *unpacked),
        )
    compare(
        4 * ROUNDS,
        windkeep_help=lambda _: seconds_of(WINDKEEP, "--help"),
        import_pandas=lambda _: seconds_of(sys.executable, "-c", "import pandas"),
    )


if __name__ == "__main__":
    main()
