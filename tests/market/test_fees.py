import pytest

from forexdash.market.fees import resolve_fees
from tests.support.markets import TRIANGLE, exchange


def charged(quotes, flat_bps, table):
    listing = exchange(quotes, taker_bps=26).listing
    fees = resolve_fees(listing, flat_bps, tuple(table.items()))
    return [(fees.bps[row], fees.origin(row)) for row in range(len(listing))]


def test_the_table_wins_over_the_flat_fee_which_wins_over_the_exchange():
    assert charged(TRIANGLE, None, {"EUR/USD": 0})[:2] == [(0, "fee table"), (26, "exchange")]
    assert charged(TRIANGLE, 0, {"EUR/USD": 2.5})[:2] == [(2.5, "fee table"), (0, "flat override")]


@pytest.mark.parametrize("spelling", ["eur_usd", "EUR-USD", "EURUSD=X", "USD / EUR", "usdeur"])
def test_a_pair_may_be_spelled_in_any_usual_way(spelling):
    assert [bps for bps, _ in charged(TRIANGLE, None, {spelling: 1})] == [1, 26, 26]


@pytest.mark.parametrize("table", [{"EUR/USD": 1, "USD/EUR": 2}, {"USD/EUR": 2, "EUR/USD": 1}])
def test_a_pair_listed_both_ways_keeps_both_fees(table):
    quotes = {"EUR/USD": (1, 1), "USD/EUR": (1, 1)}
    assert [bps for bps, _ in charged(quotes, None, table)] == [1, 2]


@pytest.mark.parametrize(
    ("spelling", "expected"), [("USDT/USD", [1, 26]), ("USDTUSD", [1, 26]), ("USD/TUSD", [26, 1])]
)
def test_pairs_with_the_same_letters_are_not_confused(spelling, expected):
    quotes = {"USDT/USD": (1, 1), "TUSD/USD": (1, 1)}
    assert [bps for bps, _ in charged(quotes, None, {spelling: 1})] == expected


def test_pairs_that_match_nothing_are_reported():
    table = (("EUR/XYZ", 1), ("EURXYZ", 1), ("EUR/USD", 1))
    assert resolve_fees(exchange(TRIANGLE).listing, None, table).unmatched == ("EUR/XYZ", "EURXYZ")
