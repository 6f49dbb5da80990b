import pytest

from forexdash import ForexdashError, scan
from forexdash.market.snapshot import Quote
from tests.support.markets import TRIANGLE, table


def test_legs_are_the_orders_a_trader_would_enter():
    quotes = {pair: Quote(*quote, bid_size=1, ask_size=2) for pair, quote in TRIANGLE.items()}
    legs = scan(table(quotes), ["USD"]).leader.legs
    assert [(leg.side, leg.market.pair, leg.price, leg.size) for leg in legs] == [
        ("buy", "EUR/USD", 1.12, 2),
        ("sell", "EUR/GBP", 0.9, 1),
        ("sell", "GBP/USD", 1.25, 1),
    ]


def test_every_trade_pays_its_fee_and_gamma_is_not_money():
    cycle = scan(table(TRIANGLE), ["USD"], fee_bps=10, gamma_bps=50).leader
    assert cycle.gross_bps == pytest.approx(1e4 * (0.9 * 1.25 / 1.12 - 1))
    assert cycle.net_bps == pytest.approx(1e4 * (0.9 * 1.25 / 1.12 * 0.999**3 - 1))


@pytest.mark.parametrize("rank", [0, 1], ids=["paying", "losing"])
def test_the_break_even_fee_leaves_nothing(rank):
    fee_bps = scan(table(TRIANGLE), ["USD"], fee_bps=3).results[0].cycles[rank].break_even_fee_bps
    cycle = scan(table(TRIANGLE), ["USD"], fee_bps=fee_bps).results[0].cycles[rank]
    assert cycle.net_bps == pytest.approx(0, abs=1e-9)
    assert not cycle.pays


def test_of_two_markets_for_one_trade_the_better_after_fees_is_used():
    snapshot = table(TRIANGLE | {"USD/EUR": (1 / 1.1195, None)})
    assert scan(snapshot, ["USD"]).leader.legs[0].market.pair == "USD/EUR"
    fees = {"USD/EUR": 10, "EUR/USD": 0}
    assert scan(snapshot, ["USD"], fees=fees).leader.legs[0].market.pair == "EUR/USD"


@pytest.mark.parametrize("price", [1e300, 1e-320])
def test_a_price_that_would_overflow_a_return_is_refused_by_name(price):
    with pytest.raises(ForexdashError, match="EUR/GBP is quoted at"):
        scan(table(TRIANGLE | {"EUR/GBP": (price, price)}))
