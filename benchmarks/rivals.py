"""Runs other people's tools, each in an environment of its own, for comparison only."""

import fcntl
import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
PACKAGES = {
    "brightwind": ["brightwind==2.7.0", "pandas<3"],
    "windkit": ["windkit", "windpowerlib"],
    "saqc": ["saqc", "ioos_qc"],
}


def rival_python(name):
    """Return the interpreter of a rival's environment, which is built on first use."""
    folder = ROOT / f".venv-{name}"
    folder.mkdir(exist_ok=True)
    python = folder / "bin" / "python"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "ready").exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", *PACKAGES[name]], check=True)
            (folder / "ready").touch()
    return python


def run_rival(name, script, *arguments):
    """Run a script in a rival's environment, and return the JSON on its last line."""
    command = [rival_python(name), "-I", script, *map(str, arguments)]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout.splitlines()[-1])
