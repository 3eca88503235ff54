"""How an attempt at a job ended, and when the job is tried again."""

from dataclasses import dataclass
from typing import Literal

from service.pipeline.operations.watched_folders.read_jobs import give_up_on_files
from service.store.database.connection import Store
from service.store.operations import jobs
from service.store.operations.jobs import Job

# With the default first wait of 10 s, doubled each time, 15 tries span about six hours.
_MOST_TRIES = {"unavailable": 15, "crashed": 3}
_LONGEST_WAIT_S = 3600


@dataclass(frozen=True)
class Ending:
    """How an attempt ended.

    `failed` input fails again; something `unavailable` may come back; `crashed` is a fault of
    windkeep's own, or a lack of memory; an `interrupted` job is not at fault.
    """

    how: Literal["done", "failed", "unavailable", "crashed", "interrupted"]
    message: str


def record_ending(store: Store, job: Job, ending: Ending, first_wait_s: float) -> None:
    """End a job, or queue it again after a passing fault."""
    tries = _MOST_TRIES.get(ending.how, 0)
    with store.atomic() as whole, whole.write() as connection:
        if ending.how == "interrupted":
            jobs.put_back(connection, job, ending.message)
        elif job.faults + 1 < tries:
            wait_s = min(first_wait_s * 2**job.faults, _LONGEST_WAIT_S)
            jobs.put_back(
                connection, job, f"{ending.message} It is tried again in {wait_s:g} s.", wait_s
            )
        elif tries and jobs.hold(connection, job):
            message = f"{ending.message} It was tried {job.faults + 1} times."
            give_up_on_files(whole, job, message)
            jobs.finish(connection, job, "failed", message)
        else:
            jobs.finish(
                connection, job, "done" if ending.how == "done" else "failed", ending.message
            )
