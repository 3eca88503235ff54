"""What a station shows, derived from its present files, settings and decisions alone.

Whatever changes those calls `derive` in the same transaction. Nothing else writes a station's
description, its channels or its providers' flags, so the order of events leaves no trace in them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
from sqlalchemy import Connection

from service.pipeline.quality.provider_flags import derive_provider_flags, rerouted
from service.pipeline.stations.column_history import column_histories
from service.pipeline.stations.sensors import Sensors, find_sensors
from service.store.correction import replace_corrected
from service.store.database.connection import Store
from service.store.ingest.layouts import Delivery, deliveries, drop_unused_layouts
from service.store.operations.alerts import set_notice
from service.store.quality.flags import automatic_flags, replace_automatic, replace_decided
from service.store.series.blocks import ALWAYS, Period
from service.store.series.raw import read_columns
from service.store.stations import channels as stored
from service.store.stations.channels import Feed
from service.store.stations.column_settings import settings_of_columns
from service.store.stations.description import (
    lock_station,
    mark_values_changed,
    replace_station,
    stated_facts,
)
from service.store.stations.results import withdraw_results
from service.wording import cell
from wind.errors import Warnings
from wind.intervals import Interval, moments_of
from wind.repairs import calibrations
from wind.stations import Station
from wind.times import DAY_S

# Two names for one sensor agree but for rounding, and for what a later file has corrected in one.
_SAME_VALUE, _COMPARED_S = 0.006, 30 * DAY_S


def derive(
    connection: Connection,
    station: str,
    changed: Period | None = None,
    added_from: datetime | None = None,
) -> Warnings:
    """Bring a locked station in line, after its values `changed` in a period or its settings did.

    `added_from` says that values were only added, and none before that time. Returns what is new
    about its sensors.
    """
    drop_unused_layouts(connection, station)
    delivered = deliveries(connection, station)
    replace_station(connection, _station(station, delivered, stated_facts(connection, station)))
    histories = column_histories(delivered, settings_of_columns(connection, station))
    now = find_sensors(histories, partial(_agree, connection, station))
    before = Sensors(
        stored.station_channels(connection, station),
        stored.station_feeds(connection, station),
        stored.open_questions(connection, station),
    )
    if (now.channels, now.feeds) != (before.channels, before.feeds):
        stored.replace_channels(connection, station, now.channels, now.feeds)
        changed, added_from = ALWAYS, None
    if now.feeds != before.feeds:
        found = automatic_flags(connection, station)
        replace_automatic(connection, station, rerouted(found, before.feeds, now.feeds))
    stored.replace_questions(connection, station, now.questions)
    if now.questions != before.questions:
        set_notice(connection, station, "question", " ".join(q.text for q in now.questions))
    if changed:
        mark_values_changed(connection, station, added_from)
        replace_decided(connection, station)
        derive_provider_flags(connection, station, now.feeds, changed)
    if before.channels and not delivered:
        withdraw_results(connection, station)
        replace_corrected(connection, station, None)
        set_notice(connection, station, "result_changed", "")
        set_notice(connection, station, "swapped_columns", "")
    asked = (question.text for question in now.questions if question not in before.questions)
    return (*_moves(before, now), *asked)


def derive_if_migrated(store: Store, station: str) -> None:
    """Derive a station that has been as it is since before revision 0005."""
    with store.read() as connection:
        due = not stored.is_derived(connection, station)
    if due:
        with store.write() as connection:
            derive(connection, lock_station(connection, station).id)


def _station(station: str, delivered: Sequence[Delivery], stated: dict[str, object]) -> Station:
    """The first file to state a fact holds. A file's clock says nothing sure of the others'."""
    facts: dict[str, object] = {}
    for known in dict.fromkeys(delivery.layout.station for delivery in delivered):
        facts = {name: value for name, value in vars(known).items() if value is not None} | facts
    return replace(Station(station), **facts | {"id": station, "timezone": None} | stated)  # type: ignore[arg-type]


def _agree(connection: Connection, station: str, a: str, b: str, during: Interval) -> bool:
    period = Period(*moments_of((during[0], min(during[1], during[0] + _COMPARED_S))))
    both = read_columns(connection, station, [a, b], period).dropna()
    return bool(len(both)) and bool(np.median(np.abs(both[a] - both[b])) <= _SAME_VALUE)


def _moves(before: Sensors, now: Sensors) -> Iterator[str]:
    """Say which columns have come to feed a channel of another name."""
    known = {(feed.column, feed.channel) for feed in before.feeds}
    means = {channel.name: channel for channel in now.channels if channel.statistic == "mean"}
    firsts: dict[tuple[str, str], Feed] = {}
    for feed in now.feeds:
        firsts.setdefault((feed.column, feed.channel), feed)
    for (column, name), feed in firsts.items():
        if column != name and name in means and (column, name) not in known:
            start, height_m = moments_of(feed.during)[0], means[name].height_m
            since = f"From {cell(start)} UTC, column" if start else "Column"
            at = "" if height_m is None else f", at {height_m:g} m"
            moved = sum(other == column for other, _ in firsts) > 1
            remedy = "`windkeep channel set --height`" if moved else "`windkeep channel split`"
            own = tuple(m for m in means[name].mountings if m.column == column)
            applied = [
                repair.action for repair in calibrations([replace(means[name], mountings=own)])
            ]
            at += f", with the calibration to {applied[0]}" if applied else ""
            yield f"{since} {column} shows as channel {name}{at}. If that is wrong, use {remedy}."
    for column, name in sorted(known - firsts.keys()):
        if column != name and column in means and name in means:
            yield f"Column {column} no longer shows as channel {name}."
