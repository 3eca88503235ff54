"""The blueprint that holds every page."""

from flask import Blueprint

blueprint = Blueprint("pages", __name__, template_folder="templates")
