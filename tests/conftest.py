import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest


def pytest_collection_modifyitems(items):
    """The daemon's tests are the longest, and if they came last one core would stand idle."""
    items.sort(key=lambda item: item.path.name != "test_daemon.py")


@pytest.fixture
def webhook(monkeypatch):
    """A server on loopback that keeps the JSON posted to it.

    It gives each of `answers`, a status and a location, once, and after that `status`.
    """
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("crudeplan.service.webhook.RETRY_WAITS", (0, 0))
    hook = SimpleNamespace(calls=[], requests=[], status=200, answers=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            hook.calls.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            hook.requests.append((self.path, self.headers["Authorization"]))
            status, location = hook.answers.pop(0) if hook.answers else (hook.status, "")
            self.send_response(status)
            self.send_header("Location", location)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        hook.url = f"http://127.0.0.1:{server.server_port}/secret-token"
        yield hook
        server.shutdown()
