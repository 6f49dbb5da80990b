"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "s3cr3t-t0ken"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server
        hook.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        if hook.hangs:
            hook.closing.wait()
            return
        self.send_response(hook.statuses.pop(0) if hook.statuses else 200)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def webhook(statuses=(), hangs=False):
    """Answers with `statuses` and then with 200. Has `address` and `received`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as hook:
        hook.received, hook.statuses, hook.hangs = [], list(statuses), hangs
        hook.closing = threading.Event()
        hook.address = f"json://user:{SECRET}@127.0.0.1:{hook.server_port}/{SECRET}"
        threading.Thread(target=hook.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield hook
        finally:
            hook.closing.set()
            hook.shutdown()
