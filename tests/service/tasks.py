"""Tasks for worker processes, which must be able to import them."""

import os

from wind.errors import InputError


def fickle(_store, item):
    if item == "refuse":
        raise InputError("No")
    if item == "die":
        os._exit(9)
    return 1 / 0 if item == "bug" else item.upper()
