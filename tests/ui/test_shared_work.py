import sys
from contextlib import ExitStack

from tests.support.dashboard import dashboard, wait_until
from tests.support.exchange import FakeExchange
from tests.support.tab import Tab

PRINTING_EACH_SOLVE = """
from forexdash.cli.main import main
from forexdash.ui import shared_work

scan = shared_work.scan
shared_work.scan = lambda *given: print("solving", flush=True) or scan(*given)
main()
"""


def test_ten_tabs_cost_one_pull_and_one_solve(tmp_path):
    log = tmp_path / "log"
    with FakeExchange() as exchange, ExitStack() as stack:
        url = stack.enter_context(
            dashboard(
                "--exchange", "kraken", "--api-url", exchange.url, "--interval", 600,
                command=(sys.executable, "-c", PRINTING_EACH_SOLVE),
                stdout=stack.enter_context(log.open("w")),
            )
        )  # fmt: skip
        tabs = [stack.enter_context(Tab(url)) for _ in range(10)]
        wait_until(lambda: all(tab.first_showed("Nothing pays") for tab in tabs))
        assert log.read_text().count("solving") == 1

        other = stack.enter_context(Tab(url, "max_length=3"))
        wait_until(lambda: other.first_showed("Nothing pays"))
        assert log.read_text().count("solving") == 2
        assert exchange.count("/Ticker") == 1
