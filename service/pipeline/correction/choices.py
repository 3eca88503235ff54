"""What a correction is of: a person's choices, which hold, and what was left to the data."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from correction.diagnostics import Diagnostics
from correction.settings import Settings
from service.documents import typed
from service.pipeline.stations.description import station_details
from service.store.database.connection import Store
from service.store.stations.channels import station_channels
from service.store.stations.results import Result, last_result
from wind.channels import Channel, same_height
from wind.errors import Warnings
from wind.records import Records

# The other settings are those of one trial, such as --train-until. Only a refresh keeps them.
CHOICES = ("method", "channel", "direction_channel", "reference_name")
_SENSORS = ("channel", "direction_channel")


def settings_in_force(store: Store, station: str) -> Settings:
    """Return the settings that a station was last corrected with, under its present names."""
    with store.read() as connection:
        last, channels = (
            last_result(connection, station, "correction"),
            station_channels(connection, station),
        )
    if last is None:
        return Settings()
    settings = typed(Settings, last.settings)
    cup, vane = (present_name(last, role, channels) for role in _SENSORS)
    return replace(
        settings,
        channel=settings.channel and (cup or settings.channel),
        direction_channel=settings.direction_channel and (vane or settings.direction_channel),
    )


def columns_used(fit: Diagnostics, clean: Records) -> dict[str, list[str]]:
    """Return the names that a correction's sensors were logged under, to keep with it."""
    used = {role: clean.channel(name) for role in _SENSORS if (name := getattr(fit, role))}
    return {role: sorted(_names(channel)) for role, channel in used.items()}


def present_name(last: Result, role: str, channels: Sequence[Channel]) -> str | None:
    """Return the new name of a correction's sensor, where the file that named it has gone."""
    if any(last.summary[role] in _names(channel) for channel in channels):
        return None
    then = last.summary.get("columns", {}).get(role, ())
    heirs = [channel.name for channel in channels if _names(channel).intersection(then)]
    return heirs[0] if len(heirs) == 1 else None


def _names(channel: Channel) -> set[str]:
    return {channel.name, *filter(None, (mounting.column for mounting in channel.mountings))}


def with_held_choices(
    store: Store, station: str, settings: Settings, chosen: Collection[str]
) -> tuple[Settings, Warnings]:
    """Fill in the choices that are not made anew with those of the last time, and say which.

    A choice lapses with the sensor or the reference that it named.
    """
    last, known = settings_in_force(store, station), station_details(store, station)
    columns = {name for channel in known.channels for name in _names(channel)}
    present = {"method": {last.method}, "reference_name": {r.name for r in known.references}}
    warnings = []
    for name in (name for name in CHOICES if name not in chosen):
        held = getattr(last, name)
        if held == getattr(settings, name):
            continue
        option = f"--{name.replace('_', '-')} {held}"
        if held is None or held in present.get(name, columns):
            settings = replace(settings, **{name: held})
            warnings.append(f"{option} is kept from the last correction. --reset forgets it.")
        else:
            warnings.append(f"{option} is dropped, since the station no longer has it.")
    return settings, tuple(warnings)


def is_other_height(then: Diagnostics, now: Diagnostics) -> bool:
    """Whether two corrections are of different heights, as far as can be known."""
    if then.height_m is None or now.height_m is None:
        return then.channel != now.channel
    return not same_height(then.height_m, now.height_m)


def unasked_changes(then: Diagnostics, now: Diagnostics, chosen: Collection[str]) -> Warnings:
    """Say how a correction is of something else than the last, where nobody chose that."""
    changes = {
        "channel": is_other_height(then, now) and f"{anemometer(now)}, not {anemometer(then)}",
        "reference_name": then.reference != now.reference
        and f"the reference {now.reference}, not {then.reference}",
        "method": then.method != now.method and f"the method {now.method}, not {then.method}",
    }
    found = [words for name, words in changes.items() if words and name not in chosen]
    warning = (
        f"The long-term series now rests on {', and on '.join(found)}. Its mean went from "
        f"{then.long_term.mean:.2f} to {now.long_term.mean:.2f} m/s."
    )
    return (warning,) if found else ()


def anemometer(fit: Diagnostics) -> str:
    """Name a correction's anemometer, with its height."""
    return fit.channel if fit.height_m is None else f"{fit.channel} at {fit.height_m:g} m"
