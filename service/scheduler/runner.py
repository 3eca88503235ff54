"""Takes jobs from the queue, and records how they end."""

import logging
import time
from collections.abc import Callable, Iterator

from service.pipeline.operations.alerts import review_alerts
from service.pipeline.operations.jobs import get_job, start_job
from service.pipeline.operations.refresh import queue_stale
from service.pipeline.operations.settings import ServiceSettings, service_settings
from service.scheduler.arrivals import give_up_on_files
from service.scheduler.tasks import Ending, attempt
from service.store.database.connection import Store
from service.store.operations import jobs
from service.store.operations.job_locks import Claim, next_claim
from service.store.operations.jobs import Job

# With the default first wait of 10 s, doubled each time, 15 tries span about six hours.
_MOST_TRIES = {"unavailable": 15, "crashed": 3}
_LONGEST_WAIT_S = 3600
_OTHERS_POLL_S = 0.2
_log = logging.getLogger("windkeep.jobs")


def run_next(store: Store, watching: ServiceSettings, do: Callable[[Claim], Ending]) -> Job | None:
    """Do the most urgent job that is free, and return it as it ended."""
    with next_claim(store, watching.folders) as claim:
        if claim is None:
            return None
        _record(store, claim.job, do(claim), watching.retry_seconds)
        return get_job(store, claim.job.id)


def review(store: Store, watching: ServiceSettings) -> None:
    """Queue what the stations' changes call for: refreshes, alerts and the webhook's calls."""
    queue_stale(store, watching.folders)
    for alert in review_alerts(store, watching.alerting):
        _log.warning("Alert for %s: %s", alert.station, alert.message)


def sync(store: Store, by: str) -> Iterator[Job]:
    """Look at every folder and do all that is due, yielding each job as it ends.

    Jobs that another process is doing are waited for, so that all is up to date at the end.
    """
    watching = service_settings(store)
    start_job(store, "sync", by=by)
    prune(store, watching)
    while True:
        while job := run_next(store, watching, lambda claim: attempt(store, claim.job)):
            yield job
        if _any_due(store, watching):
            time.sleep(_OTHERS_POLL_S)
            continue
        review(store, watching)
        if not _any_due(store, watching):
            return


def prune(store: Store, watching: ServiceSettings) -> None:
    """Forget old jobs."""
    with store.write() as connection:
        jobs.prune(connection, watching.keep_jobs_days)


def _any_due(store: Store, watching: ServiceSettings) -> bool:
    with store.read() as connection:
        return bool(jobs.startable(connection, watching.folders))


def _record(store: Store, job: Job, ending: Ending, first_wait_s: float) -> None:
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
