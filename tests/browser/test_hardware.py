import dimod
from playwright.sync_api import expect

from tests.support.dashboard import alert, cell, dashboard, enter


def test_from_a_size_to_a_longer_search_and_a_markets_model(page):
    with dashboard("--demo") as url:
        page.goto(f"{url}/hardware?n=6&k=9&search_seconds=1")
        expect(alert(page, "N=6, K=6 fits Pegasus-16")).to_be_visible()
        expect(page.get_by_text("so K is 6 and not 9")).to_be_visible()
        expect(cell(page, "Roy et al.")).to_be_attached()
        expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(3)
        page.get_by_role("button", name="Search longer").click()
        expect(page.get_by_text("The longer search")).to_be_visible()

        enter(page, "Currencies, N", 5000)
        expect(alert(page, "cannot fit Pegasus-16")).to_be_visible()
        expect(page.get_by_role("button", name="Search longer")).to_have_count(0)
        assert "n=5000" in page.url

        page.goto(f"{url}/hardware?problem=market&n=5&topology=zephyr&max_length=4&qubo_anchor=EUR")
        expect(alert(page, "N=5, K=4 fits Zephyr-12")).to_be_visible()
        expect(page.get_by_text("From EUR, the QUBO holds 5")).to_be_visible()
        with page.expect_download() as started:
            page.get_by_role("button", name="Download the QUBO").click()
        with started.value.path().open("rb") as file:
            bqm = dimod.BinaryQuadraticModel.from_file(file)
        assert (bqm.num_variables, {step for _, step in bqm.variables}) == (12, {1, 2, 3})
