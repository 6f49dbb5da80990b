"""The paper's kind of market: complete, with no spreads, and balanced but for a little noise."""

import numpy as np

from forexdash.market.listing import FeeOrigin, Market
from forexdash.market.snapshot import Kind, Quote, Snapshot


def synthetic_market(currencies: int, noise: float = 1e-4, seed: int = 0) -> Snapshot:
    """L_ij = p_j − p_i + noise·g_ij, with g standard normal and antisymmetric."""
    random = np.random.default_rng(seed)
    potential = random.normal(0, 1, currencies)
    base, quote = np.triu_indices(currencies, k=1)
    rates = np.exp(potential[quote] - potential[base] + noise * random.standard_normal(len(base)))
    names = [f"C{index:0{len(str(currencies))}}" for index in range(1, currencies + 1)]
    rows = [
        (
            Market(
                f"{names[i]}/{names[j]}",
                names[i],
                names[j],
                taker_bps=0.0,
                fee_origin=FeeOrigin.SIMULATED,
            ),
            Quote(rate, rate),
        )
        for i, j, rate in zip(base, quote, rates, strict=True)
    ]
    return Snapshot.of(rows, "synthetic", None, Kind.SIMULATED, is_table=True)
