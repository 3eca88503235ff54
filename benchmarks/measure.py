"""Wall time and peak memory of a whole command, with the workers that it starts."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

WINDKEEP = str(Path(sys.executable).parent / "windkeep")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:8.1f} s {self.megabytes:7,.0f} MB"


def cost_of(*command, home=None):
    """Run a command. Memory is the resident size of its processes together, less PostgreSQL's."""
    environment = _environment(home)
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([str(word) for word in command], env=environment, **quiet)
    with process:
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            peak = max(peak, _resident(process))
            time.sleep(0.1)
        seconds = time.perf_counter() - started
        if process.wait():
            raise SystemExit(f"This failed: WINDKEEP_HOME={home} {' '.join(map(str, command))}")
    return Cost(seconds, peak / 1e6)


def seconds_of(*command, home=None):
    """Run a short command with nothing watching it, and return its wall time."""
    environment = _environment(home)
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def _resident(process):
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children()):
            total += member.memory_info().rss
    return total


def _environment(home):
    unwanted = {"WINDKEEP_DATABASE_URL", "PYTHONDONTWRITEBYTECODE"}
    kept = {name: value for name, value in os.environ.items() if name not in unwanted}
    return {**kept, "WINDKEEP_HOME": str(home or "")}
