import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.support.cli"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

MARKET_DATA = Path(__file__).resolve().parents[2] / "shared" / "market-data"


@pytest.fixture(scope="session")
def market_data():
    """Real recordings. They carry no licence to redistribute, so they live beside the checkout."""
    if not MARKET_DATA.is_dir():
        pytest.skip("the recorded market data is not beside this checkout")
    return MARKET_DATA


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test reads or writes the developer's own settings and history."""
    for name in [name for name in os.environ if name.startswith("FOREXDASH_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("FOREXDASH_HOME", str(tmp_path / "home"))
