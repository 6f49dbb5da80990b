import sys
from pathlib import Path

from playwright.sync_api import expect

from tests.support.dashboard import cell, dashboard, enter


def test_only_a_click_spends_qpu_time(page, tmp_path):
    jobs = tmp_path / "jobs"
    jobs.touch()
    command = (sys.executable, "-m", "tests.support.qpu", jobs, "serve")
    with dashboard("--demo", "--enable-qpu", command=command, cwd=Path(__file__).parents[2]) as url:
        page.goto(f"{url}/?solver=qpu")
        expect(page.get_by_text("The link's solver ('qpu') is not valid")).to_be_visible()
        page.goto(f"{url}/hardware?n=4&k=3&chip_reads=100")
        run = page.get_by_role("button", name="of QPU time")
        expect(run).to_be_visible()
        assert jobs.read_text() == ""

        run.click()
        expect(page.get_by_text("of chains broken")).to_be_visible()
        expect(cell(page, "% of 100")).to_be_attached()
        enter(page, "Chain strength", 2)
        page.wait_for_url("**chain_strength=2*")
        page.reload()
        expect(run).to_be_visible()
        assert jobs.read_text() == "job\n"
