"""schemathesis against the API on loopback: no 5xx, and every answer as the OpenAPI says."""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import requests
from prometheus_client.parser import text_string_to_metric_families

from readers.options import ReadOptions
from service.pipeline.correction.mcp import correct_station
from service.pipeline.ingest.files import ingest_bytes
from service.pipeline.references.add import add_references
from service.pipeline.references.outcome import ReferenceOptions
from service.store.database.connection import open_embedded
from tests.service.samples import as_csv, wind, write
from tests.service.serving import serving

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)
# Left to itself the fuzzer names stations that do not exist, and gets no further than 404.
AIMED = """
[parameters]
"path.station" = "mast"
"path.channel" = "speed"

[[operations]]
include-method = "DELETE"
enabled = false

[[operations]]
include-path-regex = "energy$"
parameters = { "query.turbine" = "NZ-8MW" }
"""


def fill(store, folder):
    """Store a simulated station that has all five series."""
    long_term = wind(24 * 90)
    measured = long_term[: 24 * 40].assign(speed=lambda frame: frame["speed"] * 1.1)
    options = ReadOptions(columns=("speed=speed@80", "direction=direction@78"))
    ingest_bytes(store, "mast.csv", as_csv(measured), options, "mast")
    add_references(store, [write(folder / "model.csv", long_term)], ReferenceOptions("mast"))
    correct_station(store, "mast")


def fuzz(url, folder, settings, *options):
    """Run schemathesis, and return the finished process."""
    write(folder / "schemathesis.toml", settings)
    command = [Path(sys.executable).parent / "schemathesis", "run", f"{url}/api/v1/openapi.json"]
    fixed = ["--checks", CHECKS, "--suppress-health-check", "all", "--no-color"]
    return subprocess.run([*command, *fixed, *options], cwd=folder, capture_output=True, text=True)


def statuses_at(url):
    """Count a server's answers by the first digit of their status."""
    counts = Counter()
    for family in text_string_to_metric_families(requests.get(f"{url}/metrics").text):
        for sample in family.samples:
            if sample.name == "windkeep_http_requests_total":
                counts[f"{sample.labels['status'][0]}xx"] += int(sample.value)
    return dict(sorted(counts.items()))


def main(examples="40", seed="1"):
    statuses = []
    with tempfile.TemporaryDirectory() as scratch, open_embedded(Path(scratch)) as store:
        fill(store, Path(scratch))
        with serving(store) as url:
            for title, settings in (("Aimed at a station", AIMED), ("Left free", "")):
                options = "-n", examples, "--seed", seed, "--phases", "coverage,fuzzing"
                done = fuzz(url, Path(scratch), settings, *options)
                summary = done.stdout.partition("Test cases:")[2].partition("Seed")[0].strip()
                print(f"{title}: {done.stdout + done.stderr if done.returncode else summary}")
                statuses.append(done.returncode)
            print(f"Answers: {statuses_at(url)}")
    sys.exit(max(statuses))


if __name__ == "__main__":
    main(*sys.argv[1:])
