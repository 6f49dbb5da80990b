"""`forexdash serve`."""

import socket
from pathlib import Path

from forexdash.cli.options import (
    ANNEALER,
    CLUSTER,
    FEED,
    QPU_CONSENT,
    RECORDING,
    SCAN,
    SERVER,
    SOURCE,
    STORE,
    configured,
)
from forexdash.config import Config
from forexdash.errors import ForexdashError


@configured(SOURCE, FEED, SERVER, STORE, RECORDING, CLUSTER, SCAN, ANNEALER, QPU_CONSENT)
def serve(config: Config) -> None:
    """Start the dashboard. Cycle and solver options set where its sidebar starts."""
    _check_address(config.host, config.port)

    from streamlit.web import cli as streamlit

    from forexdash.ui import server

    running = server.start(config)
    options = {
        "server.address": config.host,
        "server.port": config.port,
        "browser.gatherUsageStats": "false",
    }
    try:
        flags = [f"--{name}={value}" for name, value in options.items()]
        streamlit.main(["run", str(_app_file()), *flags], standalone_mode=False)
    finally:
        running.feeds.stop()


def _app_file() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_dashboard" / "app.py"
    return installed if installed.is_file() else package.parent / "app.py"


def _check_address(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        raise ForexdashError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another --host or --port."
        ) from None
