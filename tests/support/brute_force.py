"""Every cycle of a small market, straight from its quotes. It imports nothing from forexdash."""

import math
from itertools import pairwise, permutations


def net_rates(quotes, fee_bps=0, fees=None):
    """{(given, got): units got for one unit}, by the better market where there are two."""
    rates = {}
    for pair, (bid, ask, *_) in quotes.items():
        base, quote = pair.split("/")
        kept = 1 - (fees or {}).get(pair, fee_bps) / 10_000
        if bid:
            rates[base, quote] = max(rates.get((base, quote), 0), bid * kept)
        if ask:
            rates[quote, base] = max(rates.get((quote, base), 0), kept / ask)
    return rates


def cycles(quotes, anchor="USD", min_length=3, max_length=6, fee_bps=0, fees=None, gamma_bps=0):
    """{closed path: score}, best first. A score is the log-return less γ a non-anchor currency."""
    rates = net_rates(quotes, fee_bps, fees)
    others = sorted({code for trade in rates for code in trade} - {anchor})
    scores = {}
    for count in range(min_length - 1, max_length):
        for middle in permutations(others, count):
            path = (anchor, *middle, anchor)
            if all(trade in rates for trade in pairwise(path)):
                product = math.prod(rates[trade] for trade in pairwise(path))
                scores[path] = math.log(product) - count * gamma_bps / 10_000
    return dict(sorted(scores.items(), key=lambda item: -item[1]))
