"""The web application: the pages and the API, behind one guard."""

from apiflask import APIFlask, HTTPError

from service.access.guard import admit
from service.access.headers import harden
from service.access.policy import adopt, policy_from
from service.api.errors import answer_error
from service.store.database import Store
from service.web import pages


def create_app(store: Store, *, public: bool) -> APIFlask:
    """Return the WSGI application. `public` says that it listens on more than loopback."""
    app = APIFlask("service", title="windkeep", docs_path=None, json_errors=False)
    adopt(app, store, policy_from(store.settings, public=public))
    app.before_request(admit)
    app.after_request(harden)
    for kind in (Exception, HTTPError):
        app.register_error_handler(kind, answer_error)
    app.register_blueprint(pages.blueprint)
    return app
