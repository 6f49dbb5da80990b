import numpy as np
import pytest

from forexdash import build_qubo
from forexdash.qubo.gauge import anchor_potentials
from tests.support.markets import complete, table

DENSE = complete(10, noise=1e-4, spread=1e-4)
# USD trades with two currencies only, so the other potentials must come from paths.
SPARSE = {
    pair: quote
    for pair, quote in DENSE.items()
    if "USD" not in pair or pair in ("EUR/USD", "GBP/USD")
}
ONE_SIDED = {pair: (bid, None if "JPY" in pair else ask) for pair, (bid, ask) in DENSE.items()}


def largest_coefficient(quotes, gauge):
    bqm = build_qubo(table(quotes), "USD", gauge=gauge)
    return max(map(abs, [*bqm.linear.values(), *bqm.quadratic.values()]))


@pytest.mark.parametrize("quotes", [DENSE, SPARSE, ONE_SIDED], ids=["dense", "sparse", "one-sided"])
def test_coefficients_shrink_to_the_arbitrage_scale(quotes):
    assert largest_coefficient(quotes, gauge=True) < 0.2
    assert largest_coefficient(quotes, gauge=False) > 100


def test_without_spreads_the_potentials_are_the_papers():
    rates = np.random.default_rng(0).normal(size=(6, 6))
    rates -= rates.T
    assert anchor_potentials(rates) == pytest.approx(rates[0])
