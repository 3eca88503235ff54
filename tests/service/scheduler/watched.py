"""A home whose folders are watched, and a receiver for its webhook."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from service.pipeline.operations.jobs import list_jobs
from service.pipeline.operations.settings import service_settings
from service.scheduler.runner import run_next
from service.scheduler.tasks import attempt
from tests.service.samples import write


def configure(store, more="", scheduler=""):
    """Write settings under which a file counts as whole at once."""
    write(store.home / "windkeep.toml", f"[scheduler]\nsettle_seconds = 0\n{scheduler}\n{more}")


def drop(store, path, content):
    return write(store.home / "inbox" / path, content)


def outcomes(store, kind):
    """Return the statuses of the jobs of a kind, oldest first."""
    return [job.status for job in reversed(list_jobs(store, kind=kind))]


def run_one(store, do=None):
    return run_next(store, service_settings(store), do or (lambda claim: attempt(store, claim.job)))


def eventually(find, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


@contextmanager
def receiver(*statuses):
    """Yield a loopback address and the calls that it gets. It answers `statuses`, then 200."""
    calls, answers = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            calls.append({**json.loads(body), "authorization": self.headers["Authorization"]})
            self.send_response(answers.pop(0) if answers else 200)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}", calls
        finally:
            server.shutdown()
