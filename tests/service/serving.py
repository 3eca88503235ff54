"""The pages and the API on a real socket, without the scheduler."""

import threading
from contextlib import contextmanager

from waitress import create_server, wasyncore

from service.app import create_app


@contextmanager
def serving(store, *, public=False, threads=4):
    """Serve a store on loopback, and give its address. `public` turns the tokens on."""
    sockets = {}
    app = create_app(store, public=public)
    server = create_server(app, map=sockets, host="127.0.0.1", port=0, threads=threads)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}"
    finally:
        server.task_dispatcher.shutdown()
        # Only the server's own thread may close its sockets.
        server.trigger.pull_trigger(lambda: wasyncore.close_all(sockets))
        thread.join(5)
