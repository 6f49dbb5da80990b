"""Plain solutions to compare the exact solver with. Rates are {(given, got): log-rate}."""

import math
from itertools import pairwise

import highspy
import networkx
import numpy as np

from forexdash.market.snapshot import Snapshot

Rates = dict[tuple[str, str], float]


def log_rates(
    snapshot: Snapshot, fee_bps: float = 0.0, without: frozenset[str] = frozenset()
) -> Rates:
    rates: Rates = {}
    kept = math.log1p(-fee_bps / 1e4)
    for market, bid, ask in zip(
        snapshot.listing.markets, snapshot.bid.tolist(), snapshot.ask.tolist(), strict=True
    ):
        if market.is_spot and market.pair not in without:
            for trade, rate in (
                ((market.base, market.quote), bid),
                ((market.quote, market.base), 1 / ask),
            ):
                if rate > 0:
                    rates[trade] = max(rates.get(trade, -math.inf), math.log(rate) + kept)
    return rates


def enumerate_with_networkx(rates: Rates, anchor: str, max_length: int) -> float:
    cycles = networkx.simple_cycles(networkx.DiGraph(list(rates)), length_bound=max_length)
    return max(
        sum(rates[trade] for trade in pairwise([*cycle, cycle[0]]))
        for cycle in cycles
        if len(cycle) > 2 and anchor in cycle
    )


def held_karp(rates: Rates, anchor: str, max_length: int) -> float:
    """Layer by layer over (visited set, last currency), on a complete market."""
    others = sorted({code for code, _ in rates} - {anchor})
    home = [rates[code, anchor] for code in others]
    onward = [[(1 << j, j, rates[a, b]) for j, b in enumerate(others) if a != b] for a in others]
    layer = {(1 << j, j): rates[anchor, code] for j, code in enumerate(others)}
    best = -math.inf
    for _ in range(2, max_length):
        following: dict[tuple[int, int], float] = {}
        for (visited, last), score in layer.items():
            for bit, j, rate in onward[last]:
                if not visited & bit:
                    state, value = (visited | bit, j), score + rate
                    if value > following.get(state, -math.inf):
                        following[state] = value
        layer = following
        best = max(best, max(score + home[last] for (_, last), score in layer.items()))
    return best


def subtour_loop(rates: Rates, anchor: str, max_length: int) -> float:
    """Solve the integer program, cut off each subtour of its answer, and solve it again."""
    trades = list(rates)
    potential = {got: rate for (given, got), rate in rates.items() if given == anchor} | {
        anchor: 0.0
    }
    gain_bps = [1e4 * (rates[a, b] - potential[b] + potential[a]) for a, b in trades]
    given, got = np.array(trades).T
    highs, count = highspy.Highs(), len(trades)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addCols(count, -np.array(gain_bps), np.zeros(count), np.ones(count), 0, [], [], [])
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))

    def require(low: float, row: np.ndarray, high: float) -> None:
        columns = np.flatnonzero(row)
        highs.addRow(low, high, len(columns), columns, row[columns].astype(float))

    for code in potential:
        require(0, (given == code).astype(int) - (got == code), 0)
        require(float(code == anchor), given == code, 1)
    require(3, np.ones(count), max_length)
    while True:
        highs.run()
        used = [
            trades[column]
            for column in np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
        ]
        subtours = [
            c for c in networkx.connected_components(networkx.Graph(used)) if anchor not in c
        ]
        if not subtours:
            return sum(rates[trade] for trade in used)
        for members in map(list, subtours):
            require(0, np.isin(given, members) & np.isin(got, members), len(members) - 1)


def bellman_ford(rates: Rates, anchor: str) -> list[str]:
    """The paying cycle that a search from the anchor meets, closed; empty if none pays."""
    graph = networkx.DiGraph([(*trade, {"weight": 1e-12 - rate}) for trade, rate in rates.items()])
    try:
        return list(networkx.find_negative_cycle(graph, anchor))
    except networkx.NetworkXError:
        return []


def best_triangle(rates: Rates, anchor: str) -> float:
    return max(
        (
            rates[anchor, first] + rate + rates[second, anchor]
            for (first, second), rate in rates.items()
            if (anchor, first) in rates and (second, anchor) in rates
        ),
        default=-math.inf,
    )
