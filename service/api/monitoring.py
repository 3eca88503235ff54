"""`/healthz` for a supervisor, and `/metrics` for Prometheus."""

import time
from collections.abc import Iterator
from typing import get_args

from flask import Flask, Response, g, request
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

from service.access.guard import needs
from service.pipeline.operations.alerts import current_alerts
from service.pipeline.operations.jobs import job_counts
from service.pipeline.stations.description import list_stations
from service.store.database.connection import Store
from service.store.operations.alerts import Kind
from service.store.operations.jobs import KINDS, STATUSES
from service.version import windkeep_version
from wind.errors import UnavailableError

_METHODS = {"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"}
_SECONDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)


def monitor(app: Flask, store: Store) -> None:
    """Add the two routes to an app, and count its requests."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_StoreGauges(store))
    _count_requests(app, registry)

    @needs("nothing")
    def healthz() -> dict[str, str]:
        store.require_health()
        return {"status": "ok", "version": windkeep_version()}

    def metrics() -> Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return Response(encode(registry), content_type=content_type)

    app.add_url_rule("/healthz", view_func=healthz)
    app.add_url_rule("/metrics", view_func=metrics)


def _count_requests(app: Flask, registry: CollectorRegistry) -> None:
    labels = ("method", "route", "status")
    answered = Counter("windkeep_http_requests", "Requests answered.", labels, registry=registry)
    about = "Time until the answer's first byte."
    durations = Histogram(
        "windkeep_http_request_seconds", about, ["route"], registry=registry, buckets=_SECONDS
    )

    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def finish(response: Response) -> Response:
        # Labels come from fixed sets, so that no client can make their number grow.
        route = request.url_rule.rule if request.url_rule else "other"
        method = request.method if request.method in _METHODS else "other"
        answered.labels(method, route, response.status_code).inc()
        durations.labels(route).observe(time.perf_counter() - g.started)
        return response


class _StoreGauges(Collector):
    """Reads the store at each scrape. An outage is itself a figure, not a failed scrape."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        try:
            gauges = [*self._stations(), self._jobs(), self._alerts()]
        except UnavailableError:
            gauges = []
        yield GaugeMetricFamily("windkeep_database_up", "1 if it answers.", float(bool(gauges)))
        yield from gauges

    def _stations(self) -> Iterator[Metric]:
        stations = list_stations(self._store)
        yield GaugeMetricFamily("windkeep_stations", "Stations.", len(stations))
        yield GaugeMetricFamily("windkeep_files", "Ingested files.", sum(s.files for s in stations))
        name = "windkeep_last_record_timestamp_seconds"
        latest = GaugeMetricFamily(name, "The stamp of the latest record.", labels=["station"])
        for station in stations:
            if station.last:
                latest.add_metric([station.id], station.last.timestamp())
        yield latest

    def _jobs(self) -> Metric:
        counts = job_counts(self._store)
        gauge = GaugeMetricFamily("windkeep_jobs", "Jobs on record.", labels=["kind", "status"])
        for labels in ((kind, status) for kind in KINDS for status in STATUSES):
            gauge.add_metric(labels, counts.get(labels, 0))
        return gauge

    def _alerts(self) -> Metric:
        kinds = [alert.kind for alert in current_alerts(self._store)]
        gauge = GaugeMetricFamily("windkeep_alerts", "Open alerts.", labels=["kind"])
        for kind in get_args(Kind):
            gauge.add_metric([kind], kinds.count(kind))
        return gauge
