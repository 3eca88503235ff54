"""The OpenAPI document, and a page that shows it with no network."""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from apiflask import APIFlask
from flask import Blueprint, Response, redirect, send_from_directory, url_for
from werkzeug import Response as AnyResponse

from service.access.guard import needs
from service.access.policy import API_PREFIX
from service.api.json_schemas import object_of
from service.api.routing import JSON
from service.pipeline.series.named import SERIES
from service.version import windkeep_version

_OWN_FILES = Path(__file__).parent / "static"
_SWAGGER_FILES = {"swagger-ui.css", "swagger-ui-bundle.js"}
_ABOUT = """Checked, corrected, long-term wind series.

Times are ISO 8601, and UTC unless they say otherwise. A period includes its start and excludes its
end. Speeds are in m/s, and directions are the degrees that the wind comes from.

A server on loopback needs no token. Elsewhere, send one from `windkeep token create`."""
_ERROR = {
    "description": "`message` says what is wrong and the way out; `field` names what is at fault.",
    "content": {JSON: {"schema": object_of(message=str, field=str | None)}},
}
_IN_PATH: dict[str, dict[str, Any]] = {
    "station": {"description": "The station's id."},
    "series": {"schema": {"type": "string", "enum": list(SERIES)}},
}

_docs = Blueprint("api_docs", __name__, url_prefix=API_PREFIX)


def document(app: APIFlask) -> None:
    """Describe an app's API at `openapi.json`, and show it at `docs`. Neither holds any data."""
    app.version, app.description = windkeep_version(), _ABOUT
    app.config.update(
        OPENAPI_VERSION="3.1.0",
        # Behind a proxy the server does not know its own address; the client does.
        SERVERS=[{"url": "/"}],
        SECURITY_SCHEMES={"token": {"type": "http", "scheme": "bearer"}},
        AUTO_404_RESPONSE=False,
        AUTO_VALIDATION_ERROR_RESPONSE=False,
    )
    app.spec_processor(_completed)
    needs("nothing")(app.view_functions["openapi.spec"])
    app.register_blueprint(_docs)


@_docs.get("/", strict_slashes=False)
@needs("nothing")
def root() -> AnyResponse:
    """Lead someone who tries the API's bare address to its documentation."""
    return redirect(url_for(".docs"))


@_docs.get("/docs")
@_docs.get("/docs/<name>")
@needs("nothing")
def docs(name: str = "docs.html") -> Response:
    """Send the page, or one of its files."""
    swagger = distribution("flask-swagger-ui").locate_file("flask_swagger_ui/dist")
    return send_from_directory(str(swagger) if name in _SWAGGER_FILES else _OWN_FILES, name)


def _completed(spec: Any) -> Any:
    spec["paths"] = {
        path: item for path, item in spec["paths"].items() if path.startswith(API_PREFIX)
    }
    spec["security"] = [{"token": []}, {}]
    spec["components"]["responses"] = {"Error": _ERROR}
    for item in spec["paths"].values():
        for method, operation in item.items():
            if method == "get":
                operation["responses"]["304"] = {"description": "The `ETag` still holds."}
            for status in ("4XX", "503"):
                operation["responses"][status] = {"$ref": "#/components/responses/Error"}
            for parameter in (p for p in operation["parameters"] if p["in"] == "path"):
                parameter.update(_IN_PATH.get(parameter["name"], {}))
    return spec
