"""Random histories against a fresh store: `python -m benchmarks.histories [COUNT] [SEED]`."""

import sys
import tempfile
import time
from pathlib import Path

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from service.store.database.connection import open_embedded
from tests.service.pipeline.histories import Histories


def main(count=1000, seeded_with=0):
    how = settings(
        max_examples=count,
        stateful_step_count=20,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    started = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_embedded(Path(scratch, "used")) as Histories.used,
        open_embedded(Path(scratch, "fresh")) as Histories.fresh,
    ):
        for store in (Histories.used, Histories.fresh):
            with store.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as admin:
                admin.exec_driver_sql("ALTER SYSTEM SET fsync = off")
                admin.exec_driver_sql("SELECT pg_reload_conf()")
        run_state_machine_as_test(seed(seeded_with)(Histories), settings=how)
    print(
        f"{Histories.finished:,} histories, no difference, in {time.perf_counter() - started:.0f} s"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
