import pandas as pd
from playwright.sync_api import expect

from tests.support.dashboard import alert, choose, dashboard, enter


def test_stops_one_experiment_and_finishes_another(page):
    with dashboard("--demo") as url:
        page.goto(f"{url}/experiments?experiment=success&setting=full&experiment_seed=5")
        run = page.get_by_role("button", name="Run experiment")
        expect(run).to_be_enabled()
        expect(page.get_by_role("progressbar")).to_have_count(0)
        run.click()
        expect(page.get_by_text("of 100 steps")).to_be_visible()
        page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
        expect(alert(page, "The experiment was stopped")).to_be_visible()

        choose(page, "Experiment", "Noise")
        page.get_by_role("radio", name="Quick").click()
        expect(page.get_by_text("Takes up to about 20 s")).to_be_visible()
        run.click()
        expect(alert(page, "Reached the optimum")).to_contain_text("Simulated", timeout=120_000)
        expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
        assert "experiment=noise" in page.url
        with page.expect_download() as started:
            page.get_by_role("button", name="Download rows").click()
        rows = pd.read_csv(started.value.path())
        assert (len(rows), set(rows["seed"]), rows["simulated"].all()) == (10, {5}, True)
        enter(page, "Seed", 6)
        expect(alert(page, "earlier choice")).to_be_visible()
