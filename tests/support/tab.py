"""A tab without a browser. It speaks Streamlit's protocol, so the server cannot tell."""

import threading
import time
from contextlib import ExitStack, suppress

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

_DONE = (ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)


class Tab:
    """`pages` has the time and the alert texts of each whole page that the server finished."""

    def __init__(self, url, query="", page=""):
        self.pages, self.crashes, self._page = [], 0, page
        self._query, self._timers, self._alerts = query, {}, []
        self._is_drawing = False
        address = url.replace("http", "ws", 1) + "/_stcore/stream"
        self._open = ExitStack()
        self._socket = self._open.enter_context(
            connect(address, subprotocols=["streamlit"], proxy=None, max_size=None)
        )
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._open.close()
        self._thread.join()

    def first_showed(self, text):
        return next((when for when, alerts in self.pages if text in alerts), None)

    def _listen(self):
        with suppress(ConnectionClosed):
            self._rerun("")
            while True:
                for fragment, (due, interval) in list(self._timers.items()):
                    if time.monotonic() >= due:
                        self._timers[fragment] = time.monotonic() + interval, interval
                        self._rerun(fragment)
                with suppress(TimeoutError):
                    self._receive(ForwardMsg.FromString(self._socket.recv(timeout=0.02)))

    def _rerun(self, fragment):
        message = BackMsg()
        message.rerun_script.query_string = self._query
        message.rerun_script.page_name = self._page
        message.rerun_script.fragment_id = fragment
        message.rerun_script.is_auto_rerun = bool(fragment)
        self._socket.send(message.SerializeToString())

    def _receive(self, message):
        kind = message.WhichOneof("type")
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self._timers, self._alerts, self._is_drawing = {}, [], True
        elif kind == "auto_rerun":
            interval = message.auto_rerun.interval
            self._timers[message.auto_rerun.fragment_id] = time.monotonic() + interval, interval
        elif kind == "delta" and message.delta.new_element.HasField("exception"):
            self.crashes += 1
        elif kind == "delta" and message.delta.new_element.HasField("alert"):
            self._alerts.append(message.delta.new_element.alert.body.replace("\\", ""))
        # A tick that arrives just as a page ends can make Streamlit drop that page's last
        # messages, so the end of the tick counts as well.
        elif kind == "script_finished" and self._is_drawing and message.script_finished in _DONE:
            self._is_drawing = False
            self.pages.append((time.monotonic(), " ".join(self._alerts)))
