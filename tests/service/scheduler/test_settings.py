from pathlib import Path

import pytest

from service.pipeline.operations.settings import service_settings
from service.store.database.connection import Store
from wind.errors import InputError

FOLDER = {"path": "share"}


def read(settings):
    return service_settings(Store(None, Path("home"), settings))


def test_no_webhook_is_called_unless_one_is_set_and_a_file_is_taken_within_30_seconds():
    watching = read({"server": {}, "qc": {}})
    assert watching.alerting.webhook is None
    assert watching.settle_seconds + 2 * watching.poll_seconds < 30


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"scheduler": {"poll": 1}}, "no key 'poll'. Its keys are poll_seconds"),
        ({"scheduler": {"workers": 1.5}}, "whole number"),
        ({"scheduler": {"poll_seconds": float("nan")}}, "Give a number"),
        ({"scheduler": 3}, "not a table"),
        ({"folder": [FOLDER]}, "Write [[folders]]"),
        ({"folders": FOLDER}, "Head each folder with [[folders]]"),
        ({"folders": [{}]}, "no path"),
        ({"folders": [FOLDER, FOLDER]}, "twice"),
        ({"folders": [{**FOLDER, "timezone": "Mars"}]}, "not a time zone"),
        ({"folders": [{**FOLDER, "holds": "grids"}]}, "Choose 'measurements' or 'references'"),
        ({"alerts": {"webhook": "hooks"}}, "not an HTTP address"),
        ({"alerts": {"silent_hours": "2d"}}, "Give a number"),
    ],
)
def test_a_wrong_setting_is_named_with_its_file(settings, words):
    with pytest.raises(InputError) as refusal:
        read(settings)
    assert words in str(refusal.value)
    assert refusal.value.file.endswith("windkeep.toml")
