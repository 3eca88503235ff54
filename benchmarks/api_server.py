"""A real `windkeep serve` on a free port of loopback."""

import os
import re
import subprocess
from contextlib import contextmanager

from benchmarks.measure import WINDKEEP


@contextmanager
def server(home, *options):
    """Serve a home's embedded database, and give the address."""
    environment = {k: v for k, v in os.environ.items() if k != "WINDKEEP_DATABASE_URL"}
    command = [WINDKEEP, "serve", "--home", home, "--port", "0", *options]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()
