from itertools import combinations

import pytest

from forexdash import scan
from tests.support.markets import table

CODES = ["USD", "EUR", "TRY", "BTC", "DOGE"]
MARKET = table({f"{base}/{quote}": (1, 1) for base, quote in combinations(CODES, 2)})


@pytest.mark.parametrize(
    ("currencies", "expected"),
    [
        ("all", set(CODES)),
        ("fiat", {"USD", "EUR", "TRY"}),
        ("majors", {"USD", "EUR", "BTC"}),
        ("doge, try", {"USD", "DOGE", "TRY"}),
    ],
)
def test_cycles_stay_within_the_chosen_currencies_and_the_anchor(currencies, expected):
    cycles = scan(MARKET, ["USD"], currencies=currencies, top=100).results[0].cycles
    assert {code for cycle in cycles for code in cycle.path} == expected


def anchors_of(snapshot, **options):
    return [result.anchor for result in scan(snapshot, **options).results]


def test_default_anchors_are_the_reserves_among_the_chosen_currencies():
    assert anchors_of(MARKET) == ["USD", "EUR", "BTC"]
    assert anchors_of(MARKET, currencies="fiat") == ["USD", "EUR"]


def test_without_a_quoted_reserve_the_best_connected_currency_is_the_anchor():
    assert anchors_of(table({"A/Z": (1, 1), "B/Z": (1, 1), "A/USD": (None, None)})) == ["Z"]


def test_named_anchors_keep_their_order_in_any_letter_case():
    assert anchors_of(MARKET, anchors=["try", "USD", "TRY"]) == ["TRY", "USD"]
